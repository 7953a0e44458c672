#include "geometry/distance/closest.h"

#include <assert.h>
#include <string.h>

static status order_targets(device *dev, arena *mem, const closest_request *request,
                            closest_args *args, error *err) {
    model_view model = model_on_host(request->model);
    target_key_args keyed = {.targets = args->targets,
                             .centre = box_of_node(&model, model.root).centre,
                             .zoom = 1 / request->model->size};
    pair_array sorted;
    TRY(DEVICE_NEW(dev, mem, keyed.keys, request->count, err));
    TRY(DEVICE_NEW(dev, mem, keyed.indices, request->count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.keys, request->count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.values, request->count, err));
    TRY(DEVICE_LAUNCH(dev, key_targets, &keyed, request->count, err));
    args->order = sorted.values;
    return device_sort(dev, (pair_array){keyed.keys, keyed.indices}, request->count, sorted, err);
}

static status new_columns(device *dev, arena *mem, size_t count, closest_columns *out, error *err) {
    TRY(DEVICE_NEW(dev, mem, out->distance, count, err));
    TRY(DEVICE_NEW(dev, mem, out->signed_distance, count, err));
    TRY(DEVICE_NEW(dev, mem, out->lower_bound, count, err));
    TRY(DEVICE_NEW(dev, mem, out->point, count, err));
    TRY(DEVICE_NEW(dev, mem, out->face, count, err));
    TRY(DEVICE_NEW(dev, mem, out->part, count, err));
    TRY(DEVICE_NEW(dev, mem, out->uv, 2 * count, err));
    return DEVICE_NEW(dev, mem, out->marks, count, err);
}

/* `pointer` is the address of a pointer to the host's array, which is allocated if that is NULL. */
static status fetch_column(device *dev, arena *mem, void *pointer, const void *from, size_t bytes,
                           error *err) {
    void *to;
    memcpy((void *)&to, pointer, sizeof to);
    if (!to) {
        TRY(HAVE(to = arena_alloc(mem, bytes, 1), err));
        memcpy(pointer, (const void *)&to, sizeof to);
    }
    return device_download(dev, to, from, bytes, err);
}

#define FETCH_COLUMN(dev, mem, to, from, count, err)                                               \
    fetch_column(dev, mem, (void *)&(to), from, (count) * sizeof *(to), err)

static status fetch_columns(device *dev, arena *mem, const closest_columns *found, size_t count,
                            closest_columns *out, error *err) {
    TRY(FETCH_COLUMN(dev, mem, out->distance, found->distance, count, err));
    TRY(FETCH_COLUMN(dev, mem, out->signed_distance, found->signed_distance, count, err));
    TRY(FETCH_COLUMN(dev, mem, out->lower_bound, found->lower_bound, count, err));
    TRY(FETCH_COLUMN(dev, mem, out->point, found->point, count, err));
    TRY(FETCH_COLUMN(dev, mem, out->face, found->face, count, err));
    TRY(FETCH_COLUMN(dev, mem, out->part, found->part, count, err));
    TRY(FETCH_COLUMN(dev, mem, out->uv, found->uv, 2 * count, err));
    return FETCH_COLUMN(dev, mem, out->marks, found->marks, count, err);
}

status find_closest(device *dev, arena *mem, const closest_request *request, closest_columns *out,
                    error *err) {
    const distance_model *model = request->model;
    size_t count = request->count;
    assert(count <= UINT32_MAX);
    closest_args args = {
        .tolerance = distance_tolerance(request->tolerance, model->size, model->error_bound),
        .error_bound = model->error_bound,
        .has_solid = model->solids > 0};
    vec3 *targets;
    device_begin_stage(dev, "order points");
    TRY(DEVICE_NEW(dev, mem, targets, count, err));
    TRY(device_upload(dev, targets, request->points, count * sizeof *targets, err));
    args.targets = targets;
    TRY(order_targets(dev, mem, request, &args, err));
    device_begin_stage(dev, "search points");
    TRY(model_on_device(dev, mem, model, &args.model, err));
    TRY(new_columns(dev, mem, count, &args.found, err));
    TRY(device_launch(
        dev,
        (launch){
            .kernel = KERNEL_find_closest_points, .args = &args, .items = count, .heavy = true},
        err));
    device_begin_stage(dev, "rows");
    return fetch_columns(dev, mem, &args.found, count, out, err);
}
