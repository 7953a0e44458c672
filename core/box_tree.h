/* A hierarchy over boxes on the host, to find those that meet another box. */
#pragma once

#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

enum { BOX_TREE_DEPTH = 40 };

/* The cut of a node at some depth, for this tree and others. It moves to the front the items whose
 * centres lie below the middle of their widest spread, and returns how many. Items are halved as
 * they stand if they have one centre, or if only that keeps the tree within BOX_TREE_DEPTH. */
size_t split_boxes(const box3 *boxes, uint32_t *items, size_t count, size_t depth);

typedef struct box_node box_node;

/* Nodes in depth-first order. A tree of {0} is empty. */
typedef struct {
    box_node *nodes;
    size_t count;
} box_tree;

/* The boxes must be finite. The tree keeps copies of them. */
status box_tree_build(arena *mem, const box3 *boxes, size_t count, box_tree *out, error *err);

/* The index of a box that is near a point, though perhaps not the nearest. There must be one. */
size_t box_tree_near(const box_tree *tree, vec3 point);

/* Gives the index of one more box that meets `query`, or false. `cursor` starts at 0. */
bool box_tree_next(const box_tree *tree, box3 query, size_t *cursor, size_t *found);
