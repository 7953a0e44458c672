/* From the exposed facets of all windows to facets with one table of points. */
#include "geometry/swept/sweep_steps.h"

static status cull_again(device *dev, arena *mem, size_t count, compact_args *args, error *err) {
    selection left;
    TRY(DEVICE_NEW(dev, mem, args->flags, count, err));
    TRY(DEVICE_LAUNCH(dev, flag_still_exposed, args, count, err));
    TRY(select_flagged(dev, mem, args->flags, count, &left, err));
    args->selected = left.at;
    args->envelope.triangle_count = left.count;
    return STATUS_OK;
}

static status sort_corners(device *dev, arena *mem, compact_args *args, error *err) {
    size_t count = 3 * args->envelope.triangle_count;
    arena *scratch;
    pair_array sorted;
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(dev, scratch, args->keys, count, err));
    TRY(DEVICE_NEW(dev, scratch, args->corners, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.keys, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.values, count, err));
    TRY(DEVICE_LAUNCH(dev, key_corners, args, count, err));
    TRY(device_sort(dev, (pair_array){args->keys, args->corners}, count, sorted, err));
    args->keys = sorted.keys;
    args->corners = sorted.values;
    arena_free(scratch);
    return STATUS_OK;
}

/* Gives each distinct pair of a pose and a vertex a point, and so makes a mesh in `mem`. */
static status number_points(device *dev, arena *mem, compact_args *args, error *err) {
    size_t count = 3 * args->envelope.triangle_count;
    arena *scratch;
    uint64_t points;
    TRY(arena_within(mem, &scratch, err));
    TRY(sort_corners(dev, scratch, args, err));
    TRY(DEVICE_NEW(dev, scratch, args->is_new, count, err));
    TRY(DEVICE_LAUNCH(dev, flag_new_corners, args, count, err));
    TRY(running_sums(dev, scratch, &args->is_new, count, &points, err));
    args->envelope.point_count = points;
    TRY(DEVICE_NEW(dev, mem, args->envelope.points, points + 1, err));
    TRY(DEVICE_NEW(dev, mem, args->envelope.triangles, args->envelope.triangle_count, err));
    TRY(DEVICE_LAUNCH(dev, number_corners, args, count + 1, err));
    arena_free(scratch);
    return STATUS_OK;
}

/* Only a part whose shells share edges can have repeated facets, so this is done on the host. */
static status cancel_repeated_facets(device *dev, arena *mem, mesh *envelope, error *err) {
    TRY(DEVICE_FETCH(dev, mem, envelope->triangles, envelope->triangle_count, err));
    TRY(cancel_repeated_triangles(mem, envelope, &(size_t){0}, err));
    return DEVICE_MAP(dev, mem, envelope->triangles, envelope->triangle_count, err);
}

static status make_facets(device *dev, arena *mem, compact_args *args, double *reach, error *err) {
    uint64_t steps;
    TRY(DEVICE_NEW(dev, mem, args->facets, args->envelope.triangle_count, err));
    TRY(DEVICE_FILLED(dev, mem, args->reach, 1, 0, err));
    TRY(DEVICE_LAUNCH(dev, write_envelope_facets, args, args->envelope.triangle_count, err));
    TRY(device_download(dev, &steps, args->reach, sizeof steps, err));
    *reach = (double)steps * GRID_STEP - 1;
    return STATUS_OK;
}

status compact_envelope(boundary_attempt *attempt, arena *mem, const exposed_envelope *exposed,
                        facet_group *whole, error *err) {
    device *dev = attempt->dev;
    arena *scratch = exposed->scratch;
    const sweep_state *state = attempt->source_state;
    compact_args args = {.part = state->part,
                         .grid = exposed->grid,
                         .kept = (const exposed_facet *)exposed->kept.at};
    TRY(cull_again(dev, scratch, exposed->kept.capacity, &args, err));
    TRY(number_points(dev, scratch, &args, err));
    if (exposed->may_repeat) {
        TRY(cancel_repeated_facets(dev, scratch, &args.envelope, err));
    }
    TRY(make_facets(dev, scratch, &args, &attempt->fused_cases.at->reach, err));
    size_t with_origin = args.envelope.point_count + 1;
    TRY(DEVICE_FETCH(dev, mem, args.envelope.points, with_origin, err));
    TRY(attempt_set_points(attempt, mem, args.envelope.points, with_origin, err));
    return sort_facets(attempt, mem, args.facets, args.envelope.triangle_count, whole, err);
}
