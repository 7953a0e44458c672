/* Choosing between one arrangement of the whole envelope, and subsweeps (subsweeps.c).
 *
 * A facet that n others cross has n segments, each of which is tested against the other n. So its
 * cost is modelled as 1 + a n + b n^2, in units of a facet that nothing crosses, and n is counted
 * for a sample of the facets. Either algorithm meets the tolerance, so the constants below decide
 * only the time and which mesh is given. */
#include "geometry/swept/sweep_steps.h"

/* The sample is one facet in 16, up to a number that keeps its BVH in a core's cache. */
enum { FACETS_PER_SAMPLE = 16, MOST_SAMPLES = 1024 };

/* a and b of the model, and the mean of a n + b n^2 above which subsweeps are used. No fit of a and
 * b is recorded. Timing both algorithms (docs/swept.md has the table) shows that the mean orders
 * the cases well: one arrangement wins up to about 1.5, and subsweeps win from 5 on. The threshold
 * is therefore on the high side, and costs up to a factor of three in the cases measured. */
#define COST_OF_CROSSING 0.1
#define COST_OF_CROSSING_PAIR 0.004
#define MOST_CROSSING_COST 12.0

status decline_if_costly(boundary_attempt *attempt, arena *mem, const facet_group *whole,
                         error *err) {
    device *dev = attempt->dev;
    size_t count = group_facet_count(whole);
    uint32_t samples = (uint32_t)MIN(MOST_SAMPLES, range_pieces_needed(count, FACETS_PER_SAMPLE));
    crossing_cost_args args = {.points = attempt->exact->cache.points,
                               .facets = (const void *)whole->facets.data,
                               .count = (uint32_t)count,
                               .sample_count = samples};
    TRY(DEVICE_MAP(dev, mem, args.facets, count, err));
    TRY(DEVICE_NEW(dev, mem, args.boxes, samples, err));
    TRY(DEVICE_NEW(dev, mem, args.crossings, samples, err));
    TRY(DEVICE_LAUNCH(dev, bound_samples, &args, samples, err));
    TRY(bvh8_build_in_order(dev, mem, args.boxes, samples, &args.tree, err));
    TRY(DEVICE_LAUNCH(dev, cross_samples, &args, count, err));
    TRY(DEVICE_FETCH(dev, mem, args.crossings, samples, err));
    double mean_cost = 0;
    for (size_t s = 0; s < samples; s++) {
        double n = (double)args.crossings[s];
        mean_cost += n * (COST_OF_CROSSING + COST_OF_CROSSING_PAIR * n) / samples;
    }
    if (mean_cost > MOST_CROSSING_COST) {
        attempt->outcome = ATTEMPT_DECLINED;
    }
    return STATUS_OK;
}
