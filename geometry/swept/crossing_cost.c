/* An arrangement takes time for each crossing of a facet, and for each two of those. A sample of
 * the facets tells how many they have. */
#include "geometry/swept/sweep.h"

enum { SAMPLES = 1024 };

/* In the time of a facet that nothing crosses. */
#define COST_OF_CROSSING 0.1
#define COST_OF_CROSSING_PAIR 0.004

status estimate_crossing_cost(const exact_predicates *exact, arena *mem, const facet_group *whole,
                              double *out, error *err) {
    device *dev = exact->dev;
    uint32_t count = (uint32_t)group_facet_count(whole);
    uint32_t samples = MIN(SAMPLES, (count + 15) / 16);
    crossing_cost_args args = {exact->cache.points, (const void *)whole->facets.data, count,
                               .sample_count = samples};
    TRY(DEVICE_MAP(dev, mem, args.facets, count, err));
    TRY(DEVICE_NEW(dev, mem, args.boxes, samples, err));
    TRY(DEVICE_NEW(dev, mem, args.crossings, samples, err));
    TRY(DEVICE_LAUNCH(dev, bound_samples, &args, samples, err));
    TRY(bvh8_build_in_order(dev, mem, args.boxes, samples, &args.tree, err));
    TRY(DEVICE_LAUNCH(dev, cross_samples, &args, count, err));
    TRY(DEVICE_FETCH(dev, mem, args.crossings, samples, err));
    *out = 0;
    for (size_t s = 0; s < samples; s++) {
        double own = (double)args.crossings[s];
        *out += own * (COST_OF_CROSSING + COST_OF_CROSSING_PAIR * own) / samples;
    }
    return STATUS_OK;
}
