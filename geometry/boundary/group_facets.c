#include "geometry/boundary/boundary.h"
#include "kernels/boundary/halos.h"
#include "kernels/boundary/order.h"

/* Leaves the sorted keys and indices in `args`. The sort is stable, and starts from
 * `args->earlier`. */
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

static status sort_facets(device *dev, arena *mem, order_args *args, error *err) {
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

status boundary_order(exact_predicates *exact, arena *mem, const facet *loose, size_t count,
                      facet_group *whole, error *err) {
    if (count >= BOUNDARY_MAX_COUNT) {
        return FAIL(err, STATUS_MEMORY, "there are over 2^30 facets");
    }
    device *dev = exact->dev;
    device_begin_stage(dev, "group facets");
    arena *scratch;
    order_args args = {exact->cache.points, loose, (uint32_t)count,
                       .fused_cases = exact->fused_cases};
    TRY(arena_within(mem, &scratch, err));
    TRY(DEVICE_MAP(dev, scratch, args.fused_cases.at, args.fused_cases.count, err));
    TRY(sort_facets(dev, scratch, &args, err));
    TRY(DEVICE_NEW(dev, mem, args.sorted, count, err));
    TRY(DEVICE_LAUNCH(dev, gather_facets, &args, count, err));
    TRY(DEVICE_TAKE_OVER(dev, mem, args.sorted, count, err));
    arena_free(scratch);
    find_first_facets(args.sorted, count, exact->fused_cases);
    byte_view facets = {.data = (const char *)args.sorted, .size = count * sizeof(facet)};
    return facet_group_of_all(mem, facets, whole, err);
}

static status bound_leaves(const exact_predicates *exact, arena *mem, const facet_group *group,
                           bvh8 *out, error *err) {
    size_t leaves = group_leaf_count(group);
    bound_args args = {exact->cache.points, (const void *)group->facets.data,
                       (uint32_t)group_facet_count(group), .facets_per_box = FACETS_PER_LEAF};
    TRY(DEVICE_MAP(exact->dev, mem, args.facets, args.count, err));
    TRY(DEVICE_NEW(exact->dev, mem, args.boxes, leaves, err));
    TRY(DEVICE_LAUNCH(exact->dev, bound_facets, &args, leaves, err));
    return bvh8_build_in_order(exact->dev, mem, args.boxes, leaves, out, err);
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

status boundary_cut(exact_predicates *exact, arena *mem, const facet_group *parent, size_t longest,
                    facet_cut *out, error *err) {
    enum { USUAL_COPIES = 8 };
    arena *scratch;
    arena *for_members;
    halo_args args = {.first = (uint32_t)parent->own.first,
                      .end = (uint32_t)(parent->own.first + parent->own.count)};
    TRY(arena_within(mem, &scratch, err));
    TRY(arena_within(scratch, &for_members, err));
    TRY(bound_leaves(exact, scratch, parent, &args.leaves, err));
    do {
        arena_free(for_members);
        *out = facet_cut_plan(parent, longest);
        args.length = (uint32_t)out->length;
        args.out.capacity = USUAL_COPIES * (size_t)args.leaves.count;
        TRY(launch_exact(
            exact, for_members,
            (exact_launch){HEAVY_LAUNCH(find_halos, &args, args.leaves.count), .out = &args.out},
            err));
        out->member_count = args.out.capacity;
        longest *= 2;
    } while (facet_cut_is_wasteful(out));
    uint64_t *members;
    TRY(sort_members(exact->dev, for_members, &args, &members, err));
    TRY(DEVICE_FETCH(exact->dev, mem, members, out->member_count, err));
    out->members = members;
    arena_free(scratch);
    return STATUS_OK;
}
