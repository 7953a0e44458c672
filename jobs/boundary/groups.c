#include "jobs/boundary/boundary.h"
#include "kernels/boundary/halos.h"
#include "kernels/boundary/order.h"

status boundary_order(court *high, arena *mem, const facet *loose, size_t count, facet_group *whole,
                      error *err) {
    if (count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "there are over 2^30 facets");
    }
    device *dev = high->dev;
    arena *scratch;
    pair_array sorted;
    order_args args = {high->bench.points, loose, .count = (uint32_t)count};
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_NEW(dev, scratch, args.keys, count, err));
    TRY(DEVICE_NEW(dev, scratch, args.indices, count, err));
    TRY(DEVICE_NEW(dev, scratch, sorted.keys, count, err));
    TRY(DEVICE_NEW(dev, scratch, sorted.values, count, err));
    TRY(DEVICE_LAUNCH(dev, key_facets, &args, count, err));
    TRY(device_sort(dev, (pair_array){args.keys, args.indices}, count, sorted, err));
    args.keys = sorted.keys;
    args.indices = sorted.values;
    TRY(DEVICE_NEW(dev, scratch, args.sorted, count, err));
    TRY(DEVICE_LAUNCH(dev, gather_facets, &args, count, err));
    TRY(DEVICE_FETCH(dev, mem, args.sorted, count, err));
    arena_free(scratch);
    span facets = {.data = (const char *)args.sorted, .size = count * sizeof(facet)};
    return facet_group_of_all(mem, facets, whole, err);
}

static status bound_runs(const court *high, arena *mem, const facet_group *group, hierarchy *out,
                         error *err) {
    size_t runs = group_run_count(group);
    bound_args args = {high->bench.points, (const void *)group->facets.data,
                       (uint32_t)group_facet_count(group), .run = FACET_RUN};
    TRY(DEVICE_MIRROR(high->dev, mem, args.facets, args.count, err));
    TRY(DEVICE_NEW(high->dev, mem, args.boxes, runs, err));
    TRY(DEVICE_LAUNCH(high->dev, bound_facets, &args, runs, err));
    return hierarchy_in_order(high->dev, mem, args.boxes, runs, out, err);
}

static status sort_needs(device *dev, arena *mem, halo_args *args, uint64_t **needs, error *err) {
    size_t count = args->out.capacity;
    pair_array sorted;
    TRY(DEVICE_NEW(dev, mem, args->keys, count, err));
    TRY(DEVICE_NEW(dev, mem, args->needed, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.keys, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.values, count, err));
    TRY(DEVICE_LAUNCH(dev, key_halos, args, count, err));
    *needs = sorted.keys;
    return device_sort(dev, (pair_array){args->keys, args->needed}, count, sorted, err);
}

status boundary_cut(court *high, arena *mem, const facet_group *parent, size_t longest,
                    facet_cut *out, error *err) {
    enum { USUAL_COPIES = 8 };
    arena *scratch;
    arena *for_needs;
    halo_args args = {.first = (uint32_t)parent->own.first,
                      .end = (uint32_t)(parent->own.first + parent->own.count)};
    TRY(arena_within(mem, &scratch, err));
    TRY(arena_within(scratch, &for_needs, err));
    TRY(bound_runs(high, scratch, parent, &args.runs, err));
    do {
        arena_free(for_needs);
        *out = facet_cut_plan(parent, longest);
        args.length = (uint32_t)out->length;
        args.out.capacity = USUAL_COPIES * (size_t)args.runs.count;
        TRY(court_hear(high, for_needs,
                       (hearing){HEAVY(find_halos, &args, args.runs.count), .out = &args.out},
                       err));
        out->need_count = args.out.capacity;
        longest *= 2;
    } while (facet_cut_is_wasteful(out));
    uint64_t *needs;
    TRY(sort_needs(high->dev, for_needs, &args, &needs, err));
    TRY(DEVICE_FETCH(high->dev, mem, needs, out->need_count, err));
    out->needs = needs;
    arena_free(scratch);
    return STATUS_OK;
}
