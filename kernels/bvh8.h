/* A hierarchy of boxes, and the walk that finds those that may meet a convex region.
 *
 * The items are laid along Hilbert's curve and packed eight to a node, level upon level, as in
 * Kamel and Faloutsos, "On packing R-trees". It has no pointers, a node's children are tested at
 * once on `lanes`, and any stretch of the items can be searched alone. */
#pragma once

#include "core/vec3.h"
#include "kernels/lanes.h"

enum { BVH8_BITS = 3, BVH8_WIDTH = 1 << BVH8_BITS, BVH8_MAX_LEVELS = 11 };

/* For each child, its lower x, y and z and then its upper ones. */
typedef struct {
    double bound[6][BVH8_WIDTH];
} bvh8_node;

/* The children of node i are FAN i and those after it: nodes of the level below, or items. */
typedef struct {
    bvh8_node *nodes;
    uint32_t *items; /* what each position stands for; NULL if for itself */
    uint32_t count, levels;
    uint32_t level_start[BVH8_MAX_LEVELS];
} bvh8;

KERNEL_FN const bvh8_node *bvh8_node_at(const bvh8 *tree, uint32_t level, uint32_t index) {
    return &tree->nodes[tree->level_start[level] + index];
}

/* The hierarchy whose items are the nodes of level `lowest` - 1. It must have a level above those.
 */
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

/* The points with normal . point <= offset. `lowest` has the bounds of a box's lowest corner. */
typedef struct {
    vec3 normal;
    double offset;
    uint8_t lowest[3];
} half_space;

/* The caller allows for rounding. */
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

/* With no limits but its box. */
KERNEL_FN void convex_region_of_box(convex_region *space, box3 within) {
    space->within = within;
    space->half_space_count = 0;
    space->half_spaces = NULL;
}

/* A bit for each child whose box may meet the region. */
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

/* A search of positions first to end - 1. */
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

/* Gives one more item, or false. */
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
