/* The kernels that build a hierarchy. */
#pragma once

#include "kernels/hierarchy.h"

/* The first 32 binary digits of a place in [-1, 1]. */
KERNEL_FN uint32_t curve_cell(double coordinate) {
    double inside = coordinate > -1 ? (coordinate < 1 ? coordinate : 1) : -1;
    return (uint32_t)((inside + 1) / 2 * UINT32_MAX);
}

/* A point's place on Hilbert's curve through [-1, 1]^3, by the first `levels` digits of each axis,
 * or by the last 21 of those. The method is that of Hamilton, "Compact Hilbert indices"; his tables
 * are the digits of the constants. */
KERNEL_FN uint64_t curve_key(vec3 point, int levels) {
    const uint32_t gray_inverse = 0x54672310;
    const uint32_t entry_of = 0x56633000;
    const uint32_t turn_of = 0x12233221;
    uint32_t x = curve_cell(point.x);
    uint32_t y = curve_cell(point.y);
    uint32_t z = curve_cell(point.z);
    uint32_t entry = 0;
    uint32_t rotation = 1;
    uint64_t key = 0;
    for (int bit = 31; bit > 31 - levels; bit--) {
        uint32_t octant = ((x >> bit & 1) | (y >> bit & 1) << 1 | (z >> bit & 1) << 2) ^ entry;
        uint32_t step = gray_inverse >> 4 * (octant * 9 >> rotation & 7) & 7;
        entry ^= (entry_of >> 4 * step & 7) * 9 >> (3 - rotation) & 7;
        rotation += turn_of >> 4 * step & 3;
        rotation -= rotation >= 3 ? 3 : 0;
        key = key << 3 | step;
    }
    return key & INT64_MAX;
}

typedef struct {
    hierarchy tree;
    const box3 *boxes; /* by item */
    uint32_t level, children;
} level_args;

/* Item i is one child of a node of the level, or the padding after the last. */
KERNEL_FN void bound_children(const level_args *args, size_t i) {
    const hierarchy *tree = &args->tree;
    box3 bounds = box3_empty();
    if (i < args->children && args->level == 0) {
        bounds = args->boxes[tree->items ? tree->items[i] : i];
    } else if (i < args->children) {
        for (int c = 0; c < FAN; c++) {
            bounds = box3_join(bounds, child_box(node_at(tree, args->level - 1, (uint32_t)i), c));
        }
    }
    hierarchy_node *node = &tree->nodes[tree->level_start[args->level] + i / FAN];
    for (int axis = 0; axis < 3; axis++) {
        node->bound[axis][i % FAN] = vec3_along(bounds.lower, axis);
        node->bound[3 + axis][i % FAN] = vec3_along(bounds.upper, axis);
    }
}
