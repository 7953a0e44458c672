#include "jobs/distance/closest.h"

static status search(device *dev, arena *mem, const closest_query *query, closest_point *out,
                     error *err) {
    const distance_model *model = query->model;
    closest_args args = {.tolerance = query->tolerance,
                         .doubt = model->doubt,
                         .has_solid = model->solids > 0,
                         .targets = query->points};
    TRY(model_on_device(dev, mem, model, &args.model, err));
    TRY(DEVICE_LEND(dev, mem, args.targets, query->count, err));
    TRY(DEVICE_NEW(dev, mem, args.found, query->count, err));
    TRY(device_launch(dev, (launch){KERNEL_find_feet, &args, query->count, .heavy = true}, err));
    return device_download(dev, out, args.found, query->count * sizeof *out, err);
}

status find_closest(device *dev, const closest_query *query, closest_point *out, error *err) {
    arena mem = {0};
    status outcome = search(dev, &mem, query, out, err);
    arena_free(&mem);
    return outcome;
}
