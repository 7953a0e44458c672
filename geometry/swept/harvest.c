#include "geometry/swept/sweep.h"

static status cull_again(device *dev, arena *mem, size_t count, harvest_args *args, error *err) {
    selection left;
    TRY(DEVICE_NEW(dev, mem, args->flags, count, err));
    TRY(DEVICE_LAUNCH(dev, flag_kept_folds, args, count, err));
    TRY(select_flagged(dev, mem, args->flags, count, &left, err));
    args->selected = left.at;
    args->folds.triangle_count = left.count;
    return STATUS_OK;
}

static status sort_corners(device *dev, arena *mem, harvest_args *args, error *err) {
    size_t count = 3 * args->folds.triangle_count;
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

/* The mesh goes in `mem`. */
static status number_points(device *dev, arena *mem, harvest_args *args, error *err) {
    size_t count = 3 * args->folds.triangle_count;
    arena *scratch;
    uint64_t points;
    TRY(arena_within(mem, &scratch, err));
    TRY(sort_corners(dev, scratch, args, err));
    TRY(DEVICE_NEW(dev, scratch, args->is_new, count, err));
    TRY(DEVICE_LAUNCH(dev, flag_new_corners, args, count, err));
    TRY(running_sums(dev, scratch, &args->is_new, count, &points, err));
    args->folds.point_count = points;
    TRY(DEVICE_NEW(dev, mem, args->folds.points, points + 1, err));
    TRY(DEVICE_NEW(dev, mem, args->folds.triangles, args->folds.triangle_count, err));
    TRY(DEVICE_LAUNCH(dev, number_corners, args, count + 1, err));
    arena_free(scratch);
    return STATUS_OK;
}

/* Only a part whose shells share edges needs this, so the host does it. */
static status cancel_folds(device *dev, arena *mem, mesh *folds, error *err) {
    TRY(DEVICE_FETCH(dev, mem, folds->triangles, folds->triangle_count, err));
    TRY(cancel_repeats(mem, folds, &(size_t){0}, err));
    return DEVICE_MAP(dev, mem, folds->triangles, folds->triangle_count, err);
}

static status make_facets(device *dev, arena *mem, harvest_args *args, double *reach, error *err) {
    uint64_t steps;
    TRY(DEVICE_NEW(dev, mem, args->facets, args->folds.triangle_count, err));
    TRY(DEVICE_FILLED(dev, mem, args->reach, 1, 0, err));
    TRY(DEVICE_LAUNCH(dev, make_fold_facets, args, args->folds.triangle_count, err));
    TRY(device_download(dev, &steps, args->reach, sizeof steps, err));
    *reach = (double)steps * GRID_STEP - 1;
    return STATUS_OK;
}

status harvest_folds(attempt *tried, arena *mem, const fold_harvest *harvest, facet_group *whole,
                     error *err) {
    device *dev = tried->dev;
    arena *scratch = harvest->scratch;
    const opened_sweep *own = tried->own;
    harvest_args args = {own->part, harvest->grid, .kept = (const kept_fold *)harvest->kept.at};
    TRY(cull_again(dev, scratch, harvest->kept.capacity, &args, err));
    TRY(number_points(dev, scratch, &args, err));
    TRY(harvest->may_repeat ? cancel_folds(dev, scratch, &args.folds, err) : STATUS_OK);
    TRY(make_facets(dev, scratch, &args, &tried->fused_cases.at->reach, err));
    tried->point_count = args.folds.point_count + 1;
    TRY(DEVICE_FETCH(dev, mem, args.folds.points, tried->point_count, err));
    TRY(exact_predicates_new(dev, mem, args.folds.points, tried->point_count, &tried->exact, err));
    tried->exact->fused_cases = tried->fused_cases;
    return boundary_order(tried->exact, mem, args.facets, args.folds.triangle_count, whole, err);
}
