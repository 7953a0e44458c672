#include "geometry/minkowski/sum.h"

/* Keeps a launch far below the 2^31 items that it may have. */
enum { MOST_ITEMS = 1 << 26 };

typedef struct {
    const perturbed_sum *sum;
    arena *mem;
    uint32_t *fused_case_of; /* by probe */
    summand_list solids[2];  /* of the fused cases that have probes */
    bvh8 trees[2];
    const facet_probe *probes; /* on the device */
    uint32_t *covered;         /* on the host */
    size_t count;
    error *err;
} overlap_tester;

static status index_triangles(overlap_tester *t, size_t side, size_t queries) {
    const exact_predicates *exact = t->sum->exact;
    feature_args args = {{exact->cache, .solids = t->solids[side]},
                         .count = t->solids[side].triangles};
    TRY(index_features(exact->dev, t->mem, KERNEL_bound_triangles, queries, &args, t->err));
    t->trees[side] = args.of.tree;
    return STATUS_OK;
}

/* Runs one part of the test, for every probe that is not yet known to be covered. */
static status apply_test(overlap_tester *t, kernel_id kernel, size_t asking) {
    device *dev = t->sum->exact->dev;
    LIST(chosen_probe) open = {0};
    uint32_t each = 1;
    for (uint32_t p = 0; p < t->count; p++) {
        const summand *own = &t->sum->summands[asking][t->fused_case_of[p]];
        each =
            MAX(each, kernel == KERNEL_cross_surfaces ? own->triangle_count : own->component_count);
        TRY(t->covered[p] ? STATUS_OK
                          : PUSH(t->mem, open, t->err, (chosen_probe){p, t->fused_case_of[p]}));
    }
    size_t queries = t->count * (t->solids[asking].triangles / t->solids[asking].count + 1);
    TRY(open.count > 0 && !t->trees[1 - asking].nodes ? index_triangles(t, 1 - asking, queries)
                                                      : STATUS_OK);
    size_t most = MOST_ITEMS / each + 1;
    for (size_t first = 0; first < open.count; first += most) {
        size_t count = MIN(most, open.count - first);
        overlap_args args = {.asking = t->solids[asking],
                             .searched = t->solids[1 - asking],
                             .tree = t->trees[1 - asking],
                             .probes = t->probes,
                             .chosen = open.at + first,
                             .each = each};
        TRY(DEVICE_COPY_IN(dev, t->mem, args.chosen, count, t->err));
        TRY(DEVICE_NEW(dev, t->mem, args.covered, count, t->err));
        exact_launch test = {{kernel, &args, count * each, .heavy = true},
                             &args.cache,
                             .reset = {args.covered, 0},
                             count};
        TRY(launch_exact(t->sum->exact, NULL, test, t->err));
        TRY(DEVICE_FETCH(dev, t->mem, args.covered, count, t->err));
        for (size_t k = 0; k < count; k++) {
            t->covered[open.at[first + k].probe] = args.covered[k];
        }
    }
    return STATUS_OK;
}

static status test_probes(overlap_tester *t) {
    const exact_predicates *exact = t->sum->exact;
    bool *has_probes;
    TRY(NEW(t->mem, has_probes, exact->fused_cases.count, t->err));
    TRY(NEW(t->mem, t->fused_case_of, t->count, t->err));
    for (size_t p = 0; p < t->count; p++) {
        t->fused_case_of[p] =
            RANGE_OWNER(exact->fused_cases, first_point, t->probes[p].on.point[0]);
        has_probes[t->fused_case_of[p]] = true;
    }
    TRY(DEVICE_COPY_IN(exact->dev, t->mem, t->probes, t->count, t->err));
    for (size_t side = 0; side < 2; side++) {
        TRY(list_summands(t->sum, t->mem, side, has_probes, &t->solids[side], t->err));
    }
    TRY(apply_test(t, KERNEL_test_components_inside, SMALLER_SUMMAND));
    TRY(apply_test(t, KERNEL_cross_surfaces, SMALLER_SUMMAND));
    return apply_test(t, KERNEL_test_components_inside, LARGER_SUMMAND);
}

status sum_covers(void *perturbed, const facet_probe *probes, size_t count, uint32_t *covered,
                  error *err) {
    arena mem = {0};
    overlap_tester t = {perturbed, &mem, .probes = probes, .count = count, .err = err};
    t.covered = covered;
    status outcome = test_probes(&t);
    arena_free(&mem);
    return outcome;
}
