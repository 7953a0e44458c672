/* Whether there is solid in front of a probe, by the overlap test of kernels/minkowski/overlap.h.
 * Its three parts run in turn, each on the probes that are not yet covered. */
#include "geometry/minkowski/sum_steps.h"

typedef struct {
    boundary_attempt *attempt;
    arena *mem;
    uint32_t *fused_case_of; /* by probe */
    summand_list solids[2];  /* only fused cases that have probes are listed */
    bvh8 trees[2];
    const facet_probe *probes; /* on the device */
    uint32_t *covered;         /* on the host */
    size_t count;
} overlap_tester;

/* Builds the BVH of the triangles of the solids that `asking` is tested against, once. */
static status build_triangle_bvh(overlap_tester *tester, size_t asking, error *err) {
    const summand_list *own = &tester->solids[asking];
    const summand_list *searched = &tester->solids[1 - asking];
    if (tester->trees[1 - asking].nodes) {
        return STATUS_OK;
    }
    feature_args args = {.map = {.cache = tester->attempt->exact->cache, .solids = *searched},
                         .count = searched->triangles};
    size_t queries = tester->count * (own->triangles / own->count + 1);
    TRY(build_feature_bvh(tester->attempt->dev, tester->mem, KERNEL_bound_triangles, queries, &args,
                          err));
    tester->trees[1 - asking] = args.of.tree;
    return STATUS_OK;
}

/* Runs one part of the test, for every probe that is not yet known to be covered. The kernel tests
 * the triangles or the components of the solid `asking` against the other solid. */
static status apply_test(overlap_tester *tester, kernel_id kernel, size_t asking, error *err) {
    const perturbed_sum *sum = tester->attempt->source_state;
    device *dev = tester->attempt->dev;
    LIST(chosen_probe) open = {0};
    uint32_t each = 1;
    for (uint32_t p = 0; p < tester->count; p++) {
        const summand *own = &sum->summands[asking][tester->fused_case_of[p]];
        each =
            MAX(each, kernel == KERNEL_cross_surfaces ? own->triangle_count : own->component_count);
        if (!tester->covered[p]) {
            TRY(PUSH(tester->mem, open, err, (chosen_probe){p, tester->fused_case_of[p]}));
        }
    }
    size_t most = MOST_LAUNCH_ITEMS / each + 1;
    for (size_t first = 0; first < open.count; first += most) {
        TRY(build_triangle_bvh(tester, asking, err));
        size_t count = MIN(most, open.count - first);
        overlap_args args = {.asking = tester->solids[asking],
                             .searched = tester->solids[1 - asking],
                             .tree = tester->trees[1 - asking],
                             .probes = tester->probes,
                             .chosen = open.at + first,
                             .each = each};
        TRY(DEVICE_COPY_IN(dev, tester->mem, args.chosen, count, err));
        TRY(DEVICE_NEW(dev, tester->mem, args.covered, count, err));
        exact_launch test = {
            .work = {.kernel = kernel, .args = &args, .items = count * each, .heavy = true},
            .cache = &args.cache,
            .reset = {args.covered, 0},
            .reset_count = count};
        TRY(launch_exact(tester->attempt->exact, NULL, test, err));
        TRY(DEVICE_FETCH(dev, tester->mem, args.covered, count, err));
        for (size_t k = 0; k < count; k++) {
            tester->covered[open.at[first + k].probe] = args.covered[k];
        }
    }
    return STATUS_OK;
}

static status test_overlap(overlap_tester *tester, error *err) {
    boundary_attempt *attempt = tester->attempt;
    bool *has_probes;
    TRY(NEW(tester->mem, has_probes, attempt->fused_cases.count, err));
    TRY(NEW(tester->mem, tester->fused_case_of, tester->count, err));
    for (size_t p = 0; p < tester->count; p++) {
        tester->fused_case_of[p] =
            RANGE_OWNER(attempt->fused_cases, first_point, tester->probes[p].on.point[0]);
        has_probes[tester->fused_case_of[p]] = true;
    }
    TRY(DEVICE_COPY_IN(attempt->dev, tester->mem, tester->probes, tester->count, err));
    for (size_t which = 0; which < 2; which++) {
        TRY(upload_summands(attempt, tester->mem, which, has_probes, &tester->solids[which], err));
    }
    TRY_STEP(attempt, apply_test(tester, KERNEL_test_components_inside, SMALLER_SUMMAND, err));
    TRY_STEP(attempt, apply_test(tester, KERNEL_cross_surfaces, SMALLER_SUMMAND, err));
    return apply_test(tester, KERNEL_test_components_inside, LARGER_SUMMAND, err);
}

status test_inside_sum(boundary_attempt *attempt, const facet_probe *probes, size_t count,
                       uint32_t *covered, error *err) {
    arena mem = {0};
    overlap_tester tester = {.attempt = attempt, .mem = &mem, .probes = probes, .count = count};
    tester.covered = covered;
    status outcome = test_overlap(&tester, err);
    arena_free(&mem);
    return outcome;
}
