/* Building the BVH of bvh8.h: Hilbert keys for the order, and then the boxes, level by level. */
#pragma once

#include "kernels/bvh8.h"

/* The first 32 binary digits of a coordinate's position in [-1, 1]. */
KERNEL_FN uint32_t hilbert_cell(double coordinate) {
    double inside = coordinate > -1 ? (coordinate < 1 ? coordinate : 1) : -1;
    return (uint32_t)((inside + 1) / 2 * UINT32_MAX);
}

/* A point's position on the Hilbert curve through [-1, 1]^3, from the first `levels` binary digits
 * of each coordinate. A key has room for the last 21 of those levels. The curve is that of
 * Hamilton, "Compact Hilbert indices", and has 12 states, which are the ways to enter a cube. */
KERNEL_FN uint64_t hilbert_key(vec3 point, int levels) {
    /* Entry 8 state + octant is 8 times the next state, plus the octant's rank along the curve. */
    static const uint8_t STEPS[96] = {
        8,  23, 25, 38, 43, 44, 26, 37, 24, 51, 63, 52, 1,  2,  70, 69, 76, 39, 75, 80,
        5,  6,  66, 65, 0,  9,  83, 10, 95, 78, 84, 77, 22, 7,  21, 60, 49, 88, 50, 59,
        58, 85, 3,  4,  57, 86, 72, 55, 90, 89, 45, 46, 11, 32, 12, 87, 36, 13, 71, 14,
        35, 74, 40, 73, 62, 81, 15, 16, 61, 82, 92, 91, 94, 93, 41, 42, 31, 20, 56, 19,
        18, 27, 17, 64, 53, 28, 54, 47, 68, 67, 29, 34, 79, 48, 30, 33};
    uint32_t x = hilbert_cell(point.x);
    uint32_t y = hilbert_cell(point.y);
    uint32_t z = hilbert_cell(point.z);
    uint32_t step = 0;
    uint64_t key = 0;
    for (int level = 0; level < levels; level++, x *= 2, y *= 2, z *= 2) {
        step = STEPS[(step & ~7U) + (x >> 31) + 2 * (y >> 31) + 4 * (z >> 31)];
        key = key << 3 | (step & 7);
    }
    return key & INT64_MAX;
}

typedef struct {
    bvh8 tree;
    const box3 *boxes; /* by item */
    uint32_t level, children;
} bvh8_level_args;

/* Item i sets the box of one child of a node of the level. The padding after the last child gets an
 * empty box. */
KERNEL_FN void bvh8_bound_children(const bvh8_level_args *args, size_t i) {
    const bvh8 *tree = &args->tree;
    box3 bounds = box3_empty();
    if (i < args->children && args->level == 0) {
        bounds = args->boxes[tree->items ? tree->items[i] : i];
    } else if (i < args->children) {
        for (int c = 0; c < BVH8_WIDTH; c++) {
            bounds = box3_join(bounds,
                               bvh8_child_box(bvh8_node_at(tree, args->level - 1, (uint32_t)i), c));
        }
    }
    bvh8_node *node = &tree->nodes[tree->level_start[args->level] + i / BVH8_WIDTH];
    for (int axis = 0; axis < 3; axis++) {
        node->bound[axis][i % BVH8_WIDTH] = vec3_along(bounds.lower, axis);
        node->bound[3 + axis][i % BVH8_WIDTH] = vec3_along(bounds.upper, axis);
    }
}
