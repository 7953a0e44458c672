/* A binary BVH of axis-aligned boxes (AABBs) on the host, for overlap queries. */
#pragma once

#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

enum { BOX_TREE_DEPTH = 40 };

/* Splits a BVH node at the given depth; other BVHs use this too. It moves to the front the items
 * whose centres lie below the middle of the centres' widest extent, and returns their number. It
 * halves the items unsorted if all centres coincide, or if that is needed to stay within
 * BOX_TREE_DEPTH. */
size_t split_boxes(const box3 *boxes, uint32_t *items, size_t count, size_t depth);

typedef struct box_node box_node;

/* Nodes in depth-first order. A tree of {0} is empty. */
typedef struct {
    box_node *nodes;
    size_t count;
} box_tree;

/* The boxes must be finite. The tree keeps copies of them. */
status box_tree_build(arena *mem, const box3 *boxes, size_t count, box_tree *out, error *err);

/* Returns the index of a box near the point, but perhaps not the nearest. The tree is not empty. */
size_t box_tree_near(const box_tree *tree, vec3 point);

/* Finds the next box that overlaps `query`, or returns false. `cursor` starts at 0. */
bool box_tree_next(const box_tree *tree, box3 query, size_t *cursor, size_t *found);
