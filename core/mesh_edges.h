/* Which triangles of a mesh meet at each edge, found in linear time.
 *
 * An edge is all the sides between two vertices, in either direction. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

typedef struct sorted_side sorted_side;

typedef struct {
    size_t count;
    uint32_t *sides;  /* edge by edge, in the order of their vertices */
    uint32_t *starts; /* where each edge starts in `sides`, and the end of the last */
    /* The numbers of edges with an odd number of sides, with more than two sides, and with more
     * sides in one direction than in the other. */
    size_t odd, non_manifold, unbalanced;
    sorted_side *spare; /* this and the next two are work space for sorting */
    uint32_t *by_lower, *by_higher;
} mesh_edges;

typedef struct {
    const uint32_t *at;
    size_t count;
} edge_sides;

status mesh_edges_new(arena *mem, const mesh *of, mesh_edges *out, error *err);

/* Finds the edges again after a change to the mesh, which must not have grown. */
void mesh_edges_update(const mesh *of, mesh_edges *edges);

static inline edge_sides mesh_edge(const mesh_edges *edges, size_t e) {
    return (edge_sides){edges->sides + edges->starts[e], edges->starts[e + 1] - edges->starts[e]};
}

/* Returns 1 if a side runs to its vertex of higher index, and else -1. */
static inline int side_direction(const mesh *of, uint32_t side) {
    return side_from(of, side) < side_to(of, side) ? 1 : -1;
}

/* Steps through the pairs of opposite sides of a balanced edge: the k-th side that runs to the
 * higher vertex, and the k-th that runs back. `next` starts as {0, 0}. */
bool edge_next_pair(const mesh *of, edge_sides edge, size_t next[2], uint32_t pair[2]);

/* Whether an edge is used equally often in both directions. */
bool edge_is_balanced(const mesh *of, edge_sides edge);
