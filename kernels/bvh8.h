/* A packed BVH of axis-aligned boxes with eight children to a node, and the traversal that finds
 * the items whose boxes may meet a convex region.
 *
 * The items are sorted along a Hilbert curve and packed level upon level, as in Kamel and
 * Faloutsos, "On packing R-trees". So the BVH has no pointers, a node's children are tested in one
 * SIMD pass, and any range of the sorted items can be searched alone. node/arrays.h builds one. */
#pragma once

#include "core/vec3.h"
#include "kernels/assert.h"
#include "kernels/lanes.h"

/* Eleven levels of eight hold 2^33 items, which is more than a uint32_t counts. */
enum { BVH8_BITS = 3, BVH8_WIDTH = 1 << BVH8_BITS, BVH8_MAX_LEVELS = 11 };

/* The boxes of a node's children, as a structure of arrays: lower x, y, z, then upper x, y, z. */
typedef struct {
    double bound[6][BVH8_WIDTH];
} bvh8_node;

/* Level 0 holds the leaves. The children of node i are 8 i to 8 i + 7, which are nodes of the level
 * below, or the positions of items if i is a leaf. */
typedef struct {
    bvh8_node *nodes;
    uint32_t *items; /* the item at each position; NULL if the items were not reordered */
    uint32_t count, levels;
    uint32_t level_start[BVH8_MAX_LEVELS];
} bvh8;

KERNEL_FN const bvh8_node *bvh8_node_at(const bvh8 *tree, uint32_t level, uint32_t index) {
    return &tree->nodes[tree->level_start[level] + index];
}

/* The upper part of a BVH, whose items are the nodes of level `lowest` - 1. The BVH must have a
 * level above those nodes. */
KERNEL_FN bvh8 bvh8_above(const bvh8 *tree, uint32_t lowest) {
    bvh8 top = {tree->nodes, NULL, 0, tree->levels > lowest ? tree->levels - lowest : 1, {0}};
    top.count = (tree->count + (1U << BVH8_BITS * lowest) - 1) >> BVH8_BITS * lowest;
    for (uint32_t level = 0; level < top.levels; level++) {
        top.level_start[level] = tree->level_start[lowest + level];
    }
    return top;
}

KERNEL_FN box3 bvh8_child_box(const bvh8_node *node, int c) {
    return box3_of(vec3_of(node->bound[0][c], node->bound[1][c], node->bound[2][c]),
                   vec3_of(node->bound[3][c], node->bound[4][c], node->bound[5][c]));
}

/* The points p with normal . p <= offset. `lowest` has the rows of bvh8_node.bound that give the
 * corner of a box with the least normal . p. */
typedef struct {
    vec3 normal;
    double offset;
    uint8_t lowest[3];
} half_space;

/* The intersection of a box and some half-spaces. The tests below ignore rounding, so the caller
 * widens the region by enough. */
typedef struct {
    box3 within;
    int half_space_count;
    const half_space *half_spaces;
} convex_region;

KERNEL_FN half_space half_space_of(vec3 normal, double offset) {
    half_space made = {normal,
                       offset,
                       {(uint8_t)(normal.x < 0 ? 3 : 0), (uint8_t)(normal.y < 0 ? 4 : 1),
                        (uint8_t)(normal.z < 0 ? 5 : 2)}};
    return made;
}

KERNEL_FN void convex_region_of_box(convex_region *space, box3 within) {
    space->within = within;
    space->half_space_count = 0;
    space->half_spaces = NULL;
}

/* Returns a bit for each child whose box may meet the region. */
KERNEL_TEMPLATE uint32_t bvh8_children_meeting(const bvh8_node *node, const convex_region *space) {
    vec3 lower = space->within.lower;
    vec3 upper = space->within.upper;
    uint32_t bits = 0;
    UNROLLED
    for (int c = 0; c < BVH8_WIDTH; c += SUNDER_LANES) {
        lanes gap = greater(load_lanes(&node->bound[0][c]) - upper.x,
                            lower.x - load_lanes(&node->bound[3][c]));
        gap = greater(gap, greater(load_lanes(&node->bound[1][c]) - upper.y,
                                   lower.y - load_lanes(&node->bound[4][c])));
        gap = greater(gap, greater(load_lanes(&node->bound[2][c]) - upper.z,
                                   lower.z - load_lanes(&node->bound[5][c])));
        for (int k = 0; k < space->half_space_count; k++) {
            const half_space *limit = &space->half_spaces[k];
            lanes height = load_lanes(&node->bound[limit->lowest[0]][c]) * limit->normal.x +
                           load_lanes(&node->bound[limit->lowest[1]][c]) * limit->normal.y +
                           load_lanes(&node->bound[limit->lowest[2]][c]) * limit->normal.z;
            gap = greater(height - limit->offset, gap);
        }
        bits |= lane_bits(gap <= 0) << c;
    }
    return bits;
}

/* The state of a depth-first search of the positions `first` to `end` - 1. */
typedef struct {
    const bvh8 *tree;
    const convex_region *space;
    uint32_t first, end;
    uint32_t level, node;
    uint32_t waiting[BVH8_MAX_LEVELS]; /* by level: the children still to visit */
} bvh8_traversal;

KERNEL_FN void bvh8_enter_node(bvh8_traversal *search) {
    const bvh8 *tree = search->tree;
    uint32_t shift = BVH8_BITS * search->level;
    uint32_t base = search->node * BVH8_WIDTH;
    uint32_t first = search->first >> shift;
    uint32_t last = ((search->end - 1) >> shift) - base;
    uint32_t in_range = (2U << (last < BVH8_WIDTH ? last : BVH8_WIDTH - 1)) -
                        (1U << (first > base ? first - base : 0));
    const bvh8_node *node = bvh8_node_at(tree, search->level, search->node);
    search->waiting[search->level] = in_range & bvh8_children_meeting(node, search->space);
}

KERNEL_FN void bvh8_traverse(bvh8_traversal *search, const bvh8 *tree, const convex_region *space,
                             uint32_t first, uint32_t end) {
    KERNEL_ASSERT(tree->levels >= 1 && tree->levels <= BVH8_MAX_LEVELS);
    search->tree = tree;
    search->space = space;
    search->first = first;
    search->end = end;
    search->level = tree->levels - 1;
    search->node = 0;
    search->waiting[search->level] = 0;
    if (first < end) {
        bvh8_enter_node(search);
    }
}

/* Finds the next item whose box may meet the region. Returns false if none is left. */
KERNEL_FN bool bvh8_next(bvh8_traversal *search, uint32_t *item) {
    for (;;) {
        uint32_t *waiting = &search->waiting[search->level];
        if (*waiting == 0) {
            if (search->level + 1 == search->tree->levels) {
                return false;
            }
            search->level++;
            search->node /= BVH8_WIDTH;
            continue;
        }
        uint32_t child = search->node * BVH8_WIDTH + (uint32_t)lowest_bit(*waiting);
        *waiting &= *waiting - 1;
        if (search->level == 0) {
            *item = search->tree->items ? search->tree->items[child] : child;
            return true;
        }
        search->level--;
        search->node = child;
        bvh8_enter_node(search);
    }
}
