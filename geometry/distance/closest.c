#include "geometry/distance/closest.h"

static status order_targets(device *dev, arena *mem, const closest_query *query, closest_args *args,
                            error *err) {
    model_view model = model_on_host(query->model);
    target_key_args keyed = {args->targets, box_of_node(&model, model.root).centre,
                             .zoom = 1 / query->model->size};
    pair_array sorted;
    TRY(DEVICE_NEW(dev, mem, keyed.keys, query->count, err));
    TRY(DEVICE_NEW(dev, mem, keyed.indices, query->count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.keys, query->count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.values, query->count, err));
    TRY(DEVICE_LAUNCH(dev, key_targets, &keyed, query->count, err));
    args->order = sorted.values;
    return device_sort(dev, (pair_array){keyed.keys, keyed.indices}, query->count, sorted, err);
}

static status new_columns(device *dev, arena *mem, size_t count, foot_columns *out, error *err) {
    TRY(DEVICE_NEW(dev, mem, out->distance, count, err));
    TRY(DEVICE_NEW(dev, mem, out->signed_distance, count, err));
    TRY(DEVICE_NEW(dev, mem, out->lower_bound, count, err));
    TRY(DEVICE_NEW(dev, mem, out->point, count, err));
    TRY(DEVICE_NEW(dev, mem, out->face, count, err));
    TRY(DEVICE_NEW(dev, mem, out->part, count, err));
    TRY(DEVICE_NEW(dev, mem, out->uv, 2 * count, err));
    return DEVICE_NEW(dev, mem, out->marks, count, err);
}

status find_closest(device *dev, arena *mem, const closest_query *query, foot_columns *out,
                    error *err) {
    const distance_model *model = query->model;
    closest_args args = {.tolerance = query->tolerance,
                         .error_bound = model->error_bound,
                         .has_solid = model->solids > 0};
    vec3 *targets;
    device_begin_stage(dev, "order points");
    TRY(DEVICE_NEW(dev, mem, targets, query->count, err));
    TRY(device_upload(dev, targets, query->points, query->count * sizeof *targets, err));
    args.targets = targets;
    TRY(order_targets(dev, mem, query, &args, err));
    device_begin_stage(dev, "find feet");
    TRY(model_on_device(dev, mem, model, &args.model, err));
    TRY(new_columns(dev, mem, query->count, &args.found, err));
    *out = args.found;
    return device_launch(
        dev, (launch){KERNEL_find_closest_points, &args, query->count, .heavy = true}, err);
}
