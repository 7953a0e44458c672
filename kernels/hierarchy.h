/* A hierarchy of boxes, and the walk that finds those that may meet a convex region.
 *
 * The items are laid along Hilbert's curve and packed eight to a node, level upon level, as in
 * Kamel and Faloutsos, "On packing R-trees". It has no pointers, a node's children are tested at
 * once on `lanes`, and any stretch of the items can be searched alone. */
#pragma once

#include "core/vec3.h"
#include "kernels/lanes.h"

enum { FAN_BITS = 3, FAN = 1 << FAN_BITS, HIERARCHY_MAX_LEVELS = 11 };

/* For each child, its lower x, y and z and then its upper ones. */
typedef struct {
    double bound[6][FAN];
} hierarchy_node;

/* The children of node i are FAN i and those after it: nodes of the level below, or items. */
typedef struct {
    hierarchy_node *nodes;
    uint32_t *items; /* what each position stands for; NULL if for itself */
    uint32_t count, levels;
    uint32_t level_start[HIERARCHY_MAX_LEVELS];
} hierarchy;

KERNEL_FN const hierarchy_node *node_at(const hierarchy *tree, uint32_t level, uint32_t index) {
    return &tree->nodes[tree->level_start[level] + index];
}

/* The hierarchy whose items are the nodes of level `lowest` - 1. It must have a level above those.
 */
KERNEL_FN hierarchy hierarchy_above(const hierarchy *tree, uint32_t lowest) {
    hierarchy top = {tree->nodes, NULL, 0, tree->levels > lowest ? tree->levels - lowest : 1, {0}};
    top.count = (tree->count + (1U << FAN_BITS * lowest) - 1) >> FAN_BITS * lowest;
    for (uint32_t level = 0; level < top.levels; level++) {
        top.level_start[level] = tree->level_start[lowest + level];
    }
    return top;
}

KERNEL_FN box3 child_box(const hierarchy_node *node, int c) {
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
    int limit_count;
    const half_space *limits;
} region;

KERNEL_FN half_space half_space_of(vec3 normal, double offset) {
    half_space made = {normal,
                       offset,
                       {(uint8_t)(normal.x < 0 ? 3 : 0), (uint8_t)(normal.y < 0 ? 4 : 1),
                        (uint8_t)(normal.z < 0 ? 5 : 2)}};
    return made;
}

/* With no limits but its box. */
KERNEL_FN void region_start(region *space, box3 within) {
    space->within = within;
    space->limit_count = 0;
    space->limits = NULL;
}

/* A bit for each child whose box may meet the region. */
KERNEL_TEMPLATE uint32_t children_meeting(const hierarchy_node *node, const region *space) {
    vec3 lower = space->within.lower;
    vec3 upper = space->within.upper;
    uint32_t bits = 0;
    UNROLLED
    for (int c = 0; c < FAN; c += SUNDER_LANES) {
        lanes gap = greater(load_lanes(&node->bound[0][c]) - upper.x,
                            lower.x - load_lanes(&node->bound[3][c]));
        gap = greater(gap, greater(load_lanes(&node->bound[1][c]) - upper.y,
                                   lower.y - load_lanes(&node->bound[4][c])));
        gap = greater(gap, greater(load_lanes(&node->bound[2][c]) - upper.z,
                                   lower.z - load_lanes(&node->bound[5][c])));
        for (int k = 0; k < space->limit_count; k++) {
            const half_space *limit = &space->limits[k];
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
    const hierarchy *tree;
    const region *space;
    uint32_t first, end;
    uint32_t level, node;
    uint32_t waiting[HIERARCHY_MAX_LEVELS]; /* by level: the children still to visit */
} walk;

KERNEL_FN void walk_enter(walk *search) {
    const hierarchy *tree = search->tree;
    uint32_t shift = FAN_BITS * search->level;
    uint32_t base = search->node * FAN;
    uint32_t first = search->first >> shift;
    uint32_t last = ((search->end - 1) >> shift) - base;
    uint32_t in_range =
        (2U << (last < FAN ? last : FAN - 1)) - (1U << (first > base ? first - base : 0));
    const hierarchy_node *node = node_at(tree, search->level, search->node);
    search->waiting[search->level] = in_range & children_meeting(node, search->space);
}

KERNEL_FN void walk_start(walk *search, const hierarchy *tree, const region *space, uint32_t first,
                          uint32_t end) {
    search->tree = tree;
    search->space = space;
    search->first = first;
    search->end = end;
    search->level = tree->levels - 1;
    search->node = 0;
    search->waiting[search->level] = 0;
    if (first < end) {
        walk_enter(search);
    }
}

/* Gives one more item, or false. */
KERNEL_FN bool walk_next(walk *search, uint32_t *item) {
    for (;;) {
        uint32_t *waiting = &search->waiting[search->level];
        if (*waiting == 0) {
            if (search->level + 1 == search->tree->levels) {
                return false;
            }
            search->level++;
            search->node /= FAN;
            continue;
        }
        uint32_t child = search->node * FAN + (uint32_t)lowest_bit(*waiting);
        *waiting &= *waiting - 1;
        if (search->level == 0) {
            *item = search->tree->items ? search->tree->items[child] : child;
            return true;
        }
        search->level--;
        search->node = child;
        walk_enter(search);
    }
}
