/* A hierarchy over boxes on the host, to find those that meet another box. */
#pragma once

#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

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
