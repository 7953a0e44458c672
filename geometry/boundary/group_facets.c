/* Sorting the facets along a Hilbert curve, and cutting them into groups with halos
 * (partition/facet_groups.h). */
#include "geometry/boundary/attempt.h"
#include "kernels/boundary/halos.h"
#include "kernels/boundary/order.h"

/* Computes coarse or fine keys, and leaves the sorted keys and indices in `args`. The sort is
 * stable, and starts from the order `args->earlier`. */
static status sort_by_key(device *dev, order_args *args, bool is_fine, const pair_array *room,
                          error *err) {
    args->is_fine = is_fine;
    args->keys = room[0].keys;
    args->indices = room[0].values;
    TRY(DEVICE_LAUNCH(dev, key_facets, args, args->count, err));
    args->keys = room[1].keys;
    args->indices = room[1].values;
    return device_sort(dev, room[0], args->count, room[1], err);
}

/* Sorts by the coarse key. If it has too many ties, a pass by the fine key and a stable pass by the
 * coarse one follow, which keeps the fused cases apart. */
static status sort_keys(device *dev, arena *mem, order_args *args, error *err) {
    pair_array room[2];
    for (int k = 0; k < 2; k++) {
        TRY(DEVICE_NEW(dev, mem, room[k].keys, args->count, err));
        TRY(DEVICE_NEW(dev, mem, room[k].values, args->count, err));
    }
    uint32_t has_ties;
    TRY(DEVICE_FILLED(dev, mem, args->has_ties, args->fused_cases.count + (size_t)1, false, err));
    TRY(sort_by_key(dev, args, false, room, err));
    TRY(DEVICE_LAUNCH(dev, find_key_ties, args, args->count, err));
    TRY(device_download(dev, &has_ties, args->has_ties + args->fused_cases.count, sizeof has_ties,
                        err));
    if (has_ties) {
        TRY(sort_by_key(dev, args, true, room, err));
        args->earlier = args->indices;
        TRY(sort_by_key(dev, args, false, room, err));
        args->is_fine = true;
        args->earlier = args->indices;
        TRY(DEVICE_LAUNCH(dev, key_facets, args, args->count, err));
    }
    return STATUS_OK;
}

static void find_first_facets(const facet *sorted, size_t count, fused_case_list fused_cases) {
    for (fused_case *own = fused_cases.at; own < fused_cases.at + fused_cases.count; own++) {
        size_t first = 0;
        for (size_t end = count; first < end;) {
            size_t middle = (first + end) / 2;
            bool is_earlier = sorted[middle].point[0] < own->first_point;
            first = is_earlier ? middle + 1 : first;
            end = is_earlier ? end : middle;
        }
        own->first_facet = (uint32_t)first;
    }
}

status sort_facets(boundary_attempt *attempt, arena *mem, const facet *loose, size_t count,
                   facet_group *whole, error *err) {
    if (count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_LIMIT, "there are over 2^30 facets");
    }
    device *dev = attempt->dev;
    device_begin_stage(dev, "group facets");
    arena *scratch;
    order_args args = {.points = attempt->exact->cache.points,
                       .loose = loose,
                       .count = (uint32_t)count,
                       .fused_cases = attempt->fused_cases};
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_MAP(dev, scratch, args.fused_cases.at, args.fused_cases.count, err));
    TRY(sort_keys(dev, scratch, &args, err));
    TRY(DEVICE_NEW(dev, mem, args.sorted, count, err));
    TRY(DEVICE_LAUNCH(dev, gather_facets, &args, count, err));
    TRY(DEVICE_TAKE_OVER(dev, mem, args.sorted, count, err));
    arena_free(scratch);
    find_first_facets(args.sorted, count, attempt->fused_cases);
    byte_view facets = {.data = (const char *)args.sorted, .size = count * sizeof(facet)};
    return facet_group_of_all(mem, facets, whole, err);
}

status bvh_of_facets(const boundary_attempt *attempt, arena *mem, const facet *facets, size_t count,
                     uint32_t per_item, bvh8 *out, error *err) {
    size_t items = range_pieces_needed(count, per_item);
    bound_args args = {.points = attempt->exact->cache.points,
                       .facets = facets,
                       .count = (uint32_t)count,
                       .facets_per_box = per_item};
    TRY(DEVICE_NEW(attempt->dev, mem, args.boxes, items, err));
    TRY(DEVICE_LAUNCH(attempt->dev, bound_facets, &args, items, err));
    return bvh8_build_in_order(attempt->dev, mem, args.boxes, items, out, err);
}

static status sort_members(device *dev, arena *mem, halo_args *args, uint64_t **members,
                           error *err) {
    size_t count = args->out.capacity;
    pair_array sorted;
    TRY(DEVICE_NEW(dev, mem, args->keys, count, err));
    TRY(DEVICE_NEW(dev, mem, args->member_leaves, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.keys, count, err));
    TRY(DEVICE_NEW(dev, mem, sorted.values, count, err));
    TRY(DEVICE_LAUNCH(dev, key_halos, args, count, err));
    *members = sorted.keys;
    return device_sort(dev, (pair_array){args->keys, args->member_leaves}, count, sorted, err);
}

status cut_group(boundary_attempt *attempt, arena *mem, const facet_group *parent, size_t longest,
                 facet_cut *out, error *err) {
    /* A generous guess at the parts that hold each leaf. Too small a guess costs a second launch.
     */
    enum { COPIES_GUESSED = 8 };
    device *dev = attempt->dev;
    arena *scratch;
    arena *for_members;
    const facet *facets = (const void *)parent->facets.data;
    size_t count = group_facet_count(parent);
    halo_args args = {.first = (uint32_t)parent->own.first,
                      .end = (uint32_t)(parent->own.first + parent->own.count)};
    TRY(arena_within(mem, &scratch, err));
    TRY(arena_within(scratch, &for_members, err));
    TRY(DEVICE_MAP(dev, scratch, facets, count, err));
    TRY(bvh_of_facets(attempt, scratch, facets, count, FACETS_PER_LEAF, &args.leaves, err));
    exact_launch search = {.work = HEAVY_LAUNCH(find_halos, &args, args.leaves.count),
                           .out = &args.out};
    do {
        arena_free(for_members);
        *out = facet_cut_plan(parent, longest);
        args.length = (uint32_t)out->length;
        args.out.capacity = COPIES_GUESSED * (size_t)args.leaves.count;
        TRY(launch_exact(attempt->exact, for_members, search, err));
        out->member_count = args.out.capacity;
        longest *= 2;
    } while (facet_cut_is_wasteful(out));
    uint64_t *members;
    TRY(sort_members(dev, for_members, &args, &members, err));
    TRY(DEVICE_FETCH(dev, mem, members, out->member_count, err));
    out->members = members;
    arena_free(scratch);
    return STATUS_OK;
}
