/* The shells of a mesh whose edges are balanced: its parts that are closed by themselves.
 *
 * Shells that touch at a vertex or along an edge are told apart. Those that have a face in common
 * count as one. */
#pragma once

#include "core/mesh_edges.h"

typedef struct {
    size_t count;
    mesh *shells;       /* each with copies of its triangles, and the points of the whole */
    uint32_t *shell_of; /* by triangle of the whole */
} mesh_shells;

status mesh_shells_find(arena *mem, const mesh *whole, const mesh_edges *edges, mesh_shells *out,
                        error *err);
