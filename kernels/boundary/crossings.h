/* The pairs of facets that cross, and the segments in which they do.
 *
 * Each facet meets the other's plane in an interval of the line that the planes share. The facets
 * cross if those overlap, as in Guigue and Devillers, "Fast and robust triangle-triangle overlap
 * test using orientation predicates". An own facet searches only the facets after it and the halo
 * before, so no pair is tested twice. */
#pragma once

#include "kernels/boundary/sites.h"

/* A bit for each corner of a facet. One in neither is a corner of the plane's facet too. */
typedef struct {
    uint32_t front, back;
} corner_signs;

KERNEL_FN corner_signs signs_over(const arrangement *group, uint32_t f, uint32_t flat) {
    const facet *own = &group->facets[f];
    uint32_t all = (1U << facet_sides(own)) - 1;
    corner_signs signs = {0, 0};
    UNROLLED
    for (uint32_t k = 0; k < 4; k++) {
        double height = height_over(&group->planes[flat], group->corners[f].at[k]);
        signs.front |= (uint32_t)(height > HEIGHT_ERROR) << k;
        signs.back |= (uint32_t)(height < -HEIGHT_ERROR) << k;
    }
    signs.front &= all;
    signs.back &= all;
    for (uint32_t near = all & ~(signs.front | signs.back); near != 0; near &= near - 1) {
        uint32_t k = (uint32_t)lowest_bit(near);
        if (!has_corner(&group->facets[flat], corner_name(own, k))) {
            int sign = side_of_site(group, flat, corner_site(f, k));
            signs.front |= (uint32_t)(sign > 0) << k;
            signs.back |= (uint32_t)(sign < 0) << k;
        }
    }
    return signs;
}

/* Where a facet's outline passes through a plane: a side, or the corner that they share. */
typedef struct {
    uint32_t facet;
    uint32_t front, back; /* the side's corners; both the same at a shared corner */
    uint32_t end;         /* as a crossing would record it */
} passage;

KERNEL_FN passage passage_of(const arrangement *group, const crossing *pair, uint32_t which,
                             corner_signs signs, bool sinking) {
    const facet *own = &group->facets[pair->facet[which]];
    uint32_t before = sinking ? signs.front : signs.back;
    uint32_t after = sinking ? signs.back : signs.front;
    uint32_t sides = before & (after >> 1 | after << (facet_sides(own) - 1));
    uint32_t k = (uint32_t)lowest_bit(sides != 0 ? sides : ~(before | after)) % 4;
    uint32_t next = sides != 0 ? corner_after(own, k) : k;
    passage made = {pair->facet[which], sinking ? k : next, sinking ? next : k,
                    k + (sides != 0 ? which * END_ON_SIDE : (uint32_t)END_AT_CORNER)};
    return made;
}

/* Whether the first facet's passage comes later along the line than the second's. */
KERNEL_FN bool comes_later(const arrangement *group, passage a, passage b) {
    const vec3 *first = group->corners[a.facet].at;
    const vec3 *second = group->corners[b.facet].at;
    vec3 normal = normal_through(first[a.front], first[a.back], second[b.front]);
    int sign = filter_side(normal, vec3_sub(second[b.back], first[a.front]));
    if (sign == 0) {
        const facet *f = &group->facets[a.facet];
        const facet *g = &group->facets[b.facet];
        plane_name flat = {
            {corner_name(f, a.front), corner_name(f, a.back), corner_name(g, b.front)}};
        sign = exact_side_of_point(&group->court, flat, corner_name(g, b.back));
    }
    return sign > 0;
}

/* Along the line, the first facet starts where it sinks behind the second, and the second starts
 * where it rises in front of the first. */
KERNEL_FN bool intersect_pair(const arrangement *group, crossing *pair) {
    corner_signs second = signs_over(group, pair->facet[1], pair->facet[0]);
    if (second.front == 0 || second.back == 0) {
        return false;
    }
    corner_signs first = signs_over(group, pair->facet[0], pair->facet[1]);
    if (first.front == 0 || first.back == 0) {
        return false;
    }
    passage starts[2] = {passage_of(group, pair, 0, first, true),
                         passage_of(group, pair, 1, second, false)};
    passage ends[2] = {passage_of(group, pair, 0, first, false),
                       passage_of(group, pair, 1, second, true)};
    bool start_shared = starts[0].end >= END_AT_CORNER;
    bool end_shared = ends[0].end >= END_AT_CORNER;
    if (start_shared != (starts[1].end >= END_AT_CORNER) ||
        end_shared != (ends[1].end >= END_AT_CORNER)) {
        return false;
    }
    if (!start_shared && !end_shared &&
        (comes_later(group, starts[0], ends[1]) || !comes_later(group, ends[0], starts[1]))) {
        return false;
    }
    pair->end[0] = starts[!start_shared && !comes_later(group, starts[0], starts[1])].end;
    pair->end[1] = ends[!end_shared && comes_later(group, ends[0], ends[1])].end;
    return true;
}

KERNEL_FN void find_crossings(const crossing_args *args, size_t i) {
    const arrangement *group = &args->group;
    uint32_t f = group->first_own + (uint32_t)i;
    plane flat = group->planes[f];
    region slab;
    region_start(&slab, child_box(&args->tree.nodes[f / FAN], (int)(f % FAN)));
    region_limit(&slab, flat.normal, flat.offset + HEIGHT_ERROR);
    region_limit(&slab, vec3_scale(flat.normal, -1), HEIGHT_ERROR - flat.offset);
    bundle found;
    found.count = 0;
    for (int after = 0; after < 2; after++) {
        walk search;
        walk_start(&search, &args->tree, &slab, after ? f + 1 : 0,
                   after ? group->count : group->first_own);
        for (uint32_t g; walk_next(&search, &g);) {
            crossing pair = {{after ? f : g, after ? g : f}, {0, 0}};
            if (intersect_pair(group, &pair)) {
                bundle_add(&found, &group->out, &pair);
            }
        }
    }
    bundle_send(&found, &group->out);
}

KERNEL_FN void locate_crossings(const crossing_args *args, size_t i) {
    const arrangement *group = &args->group;
    const crossing *line = &group->crossings[i];
    uint32_t stopped = 0;
    for (int which = 0; which < 2; which++) {
        group->ends[i].at[which] = locate(group, end_site(line, which));
        stopped |= 1U << line->end[which];
    }
    for (int which = 0; which < 2; which++) {
        neighbour seen = {line->facet[which], line->facet[1 - which], (uint32_t)i,
                          stopped >> END_ON_SIDE * which & 15};
        args->loose[2 * i + (size_t)which] = seen;
    }
}
