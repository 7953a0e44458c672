/* Whether there is solid in front of a probe, by the tests of kernels/swept/containment.h. */
#include "geometry/swept/sweep_steps.h"

/* Builds two BVHs of the part's triangles: in its own frame, and in its first pose. */
static status index_part(device *dev, arena *mem, containment_args *args, error *err) {
    size_t count = args->part.triangle_count;
    args->levels = hilbert_levels_for(count);
    TRY(DEVICE_NEW(dev, mem, args->boxes, count, err));
    TRY(DEVICE_NEW(dev, mem, args->first_boxes, count, err));
    TRY(DEVICE_NEW(dev, mem, args->keys, count, err));
    TRY(DEVICE_NEW(dev, mem, args->indices, count, err));
    TRY(DEVICE_LAUNCH(dev, bound_part_triangles, args, count, err));
    pair_array keyed = {args->keys, args->indices};
    TRY(bvh8_build_by_keys(dev, mem, args->boxes, keyed, count, &args->tree, err));
    return bvh8_build_by_keys(dev, mem, args->first_boxes, keyed, count, &args->first_tree, err);
}

static status test_probes(device *dev, arena *mem, containment_args args, size_t count,
                          error *err) {
    uint32_t *answers = args.covered;
    TRY(DEVICE_MAP(dev, mem, args.probes, count, err));
    TRY(DEVICE_COPY_IN(dev, mem, args.covered, count, err));
    TRY(index_part(dev, mem, &args, err));
    TRY(device_launch(dev, HEAVY_LAUNCH(test_inside_first_pose, &args, count), err));
    size_t most = MOST_LAUNCH_ITEMS / args.part.step_count + 1;
    for (size_t first = 0; first < count; first += most) {
        containment_args some = args;
        some.probes += first;
        some.covered += first;
        TRY(DEVICE_LAUNCH(dev, test_inside_steps, &some,
                          MIN(most, count - first) * args.part.step_count, err));
    }
    return device_download(dev, answers, args.covered, count * sizeof *answers, err);
}

status test_inside_sweep(boundary_attempt *attempt, const facet_probe *probes, size_t count,
                         uint32_t *covered, error *err) {
    const sweep_state *state = attempt->source_state;
    containment_args args = {.part = state->part,
                             .margin = state->plan->stepping + state->plan->budget.resolution,
                             .bounds = mesh_bounds(&state->surface),
                             .probes = probes};
    args.covered = covered;
    arena mem = {0};
    status outcome = test_probes(attempt->dev, &mem, args, count, err);
    arena_free(&mem);
    return outcome;
}
