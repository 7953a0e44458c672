/* The pairs of facets that cross, and the segments in which they do.
 *
 * Each facet meets the other's plane in an interval of the line that the planes share. The facets
 * cross if those intervals overlap, as in Guigue and Devillers, "Fast and robust triangle-triangle
 * overlap test using orientation predicates".
 *
 * The search has two launches. First each leaf of 8 own facets finds the blocks of 64 whose boxes
 * it meets. Then each such pair is an item, so that items are many and of bounded size. An own
 * facet tests only the facets after it and the halo before it, so no pair is tested twice. */
#pragma once

#include "kernels/boundary/vertices.h"

/* Sets the corners and planes, which is all that the search needs. place_facets (partners.h) sets
 * them too. */
KERNEL_FN void place_planes(const arrangement *group, size_t i) {
    place_corners(group->cache.points, &group->facets[i], &group->corners[i]);
    group->planes[i] = plane_of(group->cache.points, &group->facets[i]);
}

/* Which corners of a facet lie in front of another facet's plane and which behind, as bits. A
 * corner in neither set is shared by both facets. */
typedef struct {
    uint32_t front, back;
} corner_signs;

/* Classifies the corners of facet f against facet `flat` in double precision. A corner that is too
 * near the plane for that is in both sets. */
KERNEL_TEMPLATE corner_signs possible_signs(const arrangement *group, uint32_t f, uint32_t flat) {
    const corner_points *own = &group->corners[f];
    const double *names = group->corners[flat].name;
    const plane *base = &group->planes[flat];
    corner_signs signs = {0, 0};
    uint32_t apart = (1U << facet_sides(&group->facets[f])) - 1;
    UNROLLED
    for (int k = 0; k < 4; k += SUNDER_LANES) {
        lanes height = load_lanes(own->x + k) * base->normal.x +
                       load_lanes(own->y + k) * base->normal.y +
                       load_lanes(own->z + k) * base->normal.z - base->offset;
        lanes name = load_lanes(own->name + k);
        signs.front |= lane_bits(height >= -HEIGHT_ERROR) << k;
        signs.back |= lane_bits(height <= HEIGHT_ERROR) << k;
        apart &= ~(lane_bits((name == names[0]) | (name == names[1]) | (name == names[2]) |
                             (name == names[3]))
                   << k);
    }
    signs.front &= apart;
    signs.back &= apart;
    return signs;
}

KERNEL_FN bool straddles(corner_signs signs) {
    uint32_t apart = signs.front | signs.back;
    return (signs.front != 0) & (signs.back != 0) & ((apart & (apart - 1)) != 0);
}

/* Decides exactly the corners that possible_signs left in both sets. */
KERNEL_FN corner_signs resolve_signs(const arrangement *group, uint32_t f, uint32_t flat,
                                     corner_signs signs) {
    for (uint32_t near = signs.front & signs.back; near != 0; near &= near - 1) {
        uint32_t k = (uint32_t)lowest_bit(near);
        int sign = side_of_vertex(group, flat, corner_vertex(f, k));
        signs.front ^= (uint32_t)(sign <= 0) << k;
        signs.back ^= (uint32_t)(sign >= 0) << k;
    }
    return signs;
}

/* Where a facet's outline passes through another facet's plane: along a side, or at a corner that
 * the two share. */
typedef struct {
    uint32_t facet;
    uint32_t front, back; /* the side's corners; both the same at a shared corner */
    uint32_t end;         /* the code that a crossing has for this end */
} plane_crossing;

KERNEL_FN plane_crossing plane_crossing_of(const arrangement *group, const crossing *pair,
                                           uint32_t which, corner_signs signs, bool descends) {
    const facet *own = &group->facets[pair->facet[which]];
    uint32_t before = descends ? signs.front : signs.back;
    uint32_t after = descends ? signs.back : signs.front;
    uint32_t sides = before & (after >> 1 | after << (facet_sides(own) - 1));
    uint32_t k = (uint32_t)lowest_bit(sides != 0 ? sides : ~(before | after)) % 4;
    uint32_t next = sides != 0 ? corner_after(own, k) : k;
    plane_crossing made = {pair->facet[which], descends ? k : next, descends ? next : k,
                           k + (sides != 0 ? which * END_ON_SIDE : (uint32_t)END_AT_CORNER)};
    return made;
}

/* Whether a, of the first facet, comes later along the planes' common line than b, of the second.
 */
KERNEL_FN bool comes_later(const arrangement *group, plane_crossing a, plane_crossing b) {
    const corner_points *first = &group->corners[a.facet];
    const corner_points *second = &group->corners[b.facet];
    vec3 origin = corner_at(first, a.front);
    vec3 normal = normal_through(origin, corner_at(first, a.back), corner_at(second, b.front));
    int sign = filter_side(normal, vec3_sub(corner_at(second, b.back), origin));
    if (sign == 0) {
        const facet *f = &group->facets[a.facet];
        const facet *g = &group->facets[b.facet];
        plane_name flat = {
            {corner_name(f, a.front), corner_name(f, a.back), corner_name(g, b.front)}};
        sign = exact_side_of_point(&group->cache, flat, corner_name(g, b.back));
    }
    return sign > 0;
}

/* Returns whether the pair crosses, and if so sets its ends. Along the common line, the first
 * facet's interval starts where its outline descends behind the second facet, and the second's
 * starts where its outline rises in front of the first. */
KERNEL_FN bool intersect_pair(const arrangement *group, crossing *pair) {
    corner_signs second = possible_signs(group, pair->facet[1], pair->facet[0]);
    if (!straddles(second)) {
        return false;
    }
    corner_signs first = possible_signs(group, pair->facet[0], pair->facet[1]);
    if (!straddles(first)) {
        return false;
    }
    second = resolve_signs(group, pair->facet[1], pair->facet[0], second);
    first =
        straddles(second) ? resolve_signs(group, pair->facet[0], pair->facet[1], first) : second;
    if (!straddles(first)) {
        return false;
    }
    plane_crossing starts[2] = {plane_crossing_of(group, pair, 0, first, true),
                                plane_crossing_of(group, pair, 1, second, false)};
    plane_crossing ends[2] = {plane_crossing_of(group, pair, 0, first, false),
                              plane_crossing_of(group, pair, 1, second, true)};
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

/* An item is an own leaf. It searches the blocks from its own to the end of its fused case, and the
 * earlier blocks that hold halo. */
KERNEL_FN void find_near_blocks(const crossing_args *args, size_t item_number) {
    size_t i = sampled_item(&args->group.out, item_number);
    const arrangement *group = &args->group;
    uint32_t leaf = group->first_own / BVH8_WIDTH + (uint32_t)i;
    bvh8 blocks = bvh8_above(&args->tree, 2);
    convex_region around;
    convex_region_of_box(&around, bvh8_child_box(bvh8_node_at(&args->tree, 1, leaf / BVH8_WIDTH),
                                                 (int)(leaf % BVH8_WIDTH)));
    record_batch found;
    found.count = 0;
    uint32_t first_fused_case = RANGE_OWNER(group->fused_cases, first_facet, BVH8_WIDTH * leaf);
    uint32_t last_fused_case =
        RANGE_OWNER(group->fused_cases, first_facet, BVH8_WIDTH * leaf + BVH8_WIDTH - 1);
    uint32_t end = (fused_case_end(&group->fused_cases, last_fused_case, group->count) +
                    FACETS_PER_BLOCK - 1) /
                   FACETS_PER_BLOCK;
    uint32_t before = (group->first_own + FACETS_PER_BLOCK - 1) / FACETS_PER_BLOCK;
    for (int after = 0; after < 2; after++) {
        bvh8_traversal search;
        bvh8_traverse(&search, &blocks, &around, after ? leaf / BVH8_WIDTH : 0,
                      after                        ? end
                      : before < leaf / BVH8_WIDTH ? before
                                                   : leaf / BVH8_WIDTH);
        for (uint32_t block; bvh8_next(&search, &block);) {
            near_block pair = {leaf, block, first_fused_case, 0};
            record_batch_add(&found, &group->out, &pair);
        }
    }
    record_batch_flush(&found, &group->out);
}

/* Returns a bit for each facet of a block whose number is below `end`. */
KERNEL_FN uint64_t block_below(uint32_t block, uint32_t end) {
    uint32_t count = end > block * FACETS_PER_BLOCK ? end - block * FACETS_PER_BLOCK : 0;
    return count < FACETS_PER_BLOCK ? ((uint64_t)1 << count) - 1 : UINT64_MAX;
}

/* Returns a bit for each leaf of a block whose box meets a facet's box. If all do, the facet is
 * large beside them, and its plane is worth testing too. */
KERNEL_FN uint32_t leaves_near(const bvh8_node *block, const convex_region *around,
                               const plane *flat) {
    uint32_t leaves = bvh8_children_meeting(block, around);
    if (leaves < (1 << BVH8_WIDTH) - 1) {
        return leaves;
    }
    half_space faces[2] = {
        half_space_of(flat->normal, flat->offset + HEIGHT_ERROR),
        half_space_of(vec3_scale(flat->normal, -1), HEIGHT_ERROR - flat->offset)};
    convex_region slab = {around->within, 2, faces};
    return bvh8_children_meeting(block, &slab);
}

/* Returns a bit for each facet of a block that may cross f, if it falls to f to test that pair. */
KERNEL_FN uint64_t candidates_in(const crossing_args *args, uint32_t f, uint32_t block,
                                 uint32_t end) {
    const bvh8 *tree = &args->tree;
    convex_region around;
    convex_region_of_box(
        &around, bvh8_child_box(bvh8_node_at(tree, 0, f / BVH8_WIDTH), (int)(f % BVH8_WIDTH)));
    uint64_t wanted = block_below(block, args->group.first_own) |
                      (block_below(block, end) & ~block_below(block, f + 1));
    uint64_t met = 0;
    for (uint32_t leaves =
             leaves_near(bvh8_node_at(tree, 1, block), &around, &args->group.planes[f]);
         leaves != 0; leaves &= leaves - 1) {
        uint32_t c = (uint32_t)lowest_bit(leaves);
        if ((wanted >> BVH8_WIDTH * c & ((1 << BVH8_WIDTH) - 1)) != 0) {
            met |= (uint64_t)bvh8_children_meeting(bvh8_node_at(tree, 0, BVH8_WIDTH * block + c),
                                                   &around)
                   << BVH8_WIDTH * c;
        }
    }
    return met & wanted;
}

/* An item is a pair from find_near_blocks. */
KERNEL_FN void find_crossings(const crossing_args *args, size_t item_number) {
    size_t i = sampled_item(&args->group.out, item_number);
    const arrangement *group = &args->group;
    near_block near = args->near[i];
    convex_region around;
    convex_region_of_box(&around,
                         bvh8_child_box(bvh8_node_at(&args->tree, 2, near.block / BVH8_WIDTH),
                                        (int)(near.block % BVH8_WIDTH)));
    record_batch found;
    found.count = 0;
    for (uint32_t own = bvh8_children_meeting(bvh8_node_at(&args->tree, 0, near.leaf), &around);
         own != 0; own &= own - 1) {
        uint32_t f = BVH8_WIDTH * near.leaf + (uint32_t)lowest_bit(own);
        while (f >= fused_case_end(&group->fused_cases, near.case_index, NOWHERE)) {
            near.case_index++;
        }
        uint32_t end = fused_case_end(&group->fused_cases, near.case_index, group->count);
        for (uint64_t met = candidates_in(args, f, near.block, end); met != 0; met &= met - 1) {
            uint32_t g = FACETS_PER_BLOCK * near.block + (uint32_t)lowest_bit(met);
            crossing pair = {{f < g ? f : g, f < g ? g : f}, {0, 0}};
            if (intersect_pair(group, &pair)) {
                record_batch_add(&found, &group->out, &pair);
            }
        }
    }
    record_batch_flush(&found, &group->out);
}

/* An item is a crossing. It gets the coordinates of its ends, and an entry for each of its facets.
 */
KERNEL_FN void locate_crossings(const crossing_args *args, size_t i) {
    const arrangement *group = &args->group;
    const crossing *line = &group->crossings[i];
    KERNEL_ASSERT(line->facet[0] < line->facet[1]);
    uint32_t piercing_sides = 0;
    for (int which = 0; which < 2; which++) {
        group->ends[i].at[which] = locate_vertex(group, crossing_end_vertex(line, which));
        piercing_sides |= 1U << line->end[which];
    }
    for (int which = 0; which < 2; which++) {
        crossing_neighbour entry = {line->facet[which], line->facet[1 - which], (uint32_t)i,
                                    piercing_sides >> END_ON_SIDE * which & 15};
        args->loose[2 * i + (size_t)which] = entry;
    }
}
