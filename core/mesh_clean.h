/* Removing slivers from a mesh, and merging triangles that lie in one plane. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

#define MESH_GONE UINT32_MAX

/* Cleans a mesh in place. It must be closed, oriented and manifold, and stays so, with the same
 * shells and genus. No vertex moves, and the surface stays within `slack` of where it was. `labels`
 * is NULL or has a word for each triangle, which stays with its triangle. A shell with the label
 * MESH_GONE is dropped. */
status mesh_clean(mesh *of, uint32_t *labels, double slack, error *err);

/* The half-edge connectivity of a manifold. */
typedef struct {
    uint32_t *twin;       /* by side */
    uint32_t *leaving;    /* by vertex: its last side */
    bool *needs_cleaning; /* by vertex: false if cleaning cannot start there */
} mesh_links;

/* As mesh_clean, for a caller that has the links. It overwrites them. */
status mesh_clean_linked(mesh *of, mesh_links links, uint32_t *labels, double slack, error *err);

/* The same as mesh_clean, but only triangles narrower than `sliver` may turn by much. That keeps a
 * coarser slack from folding the surface. */
status mesh_simplify(mesh *of, uint32_t *labels, double sliver, double slack, error *err);

/* Drops the triangles with the label MESH_GONE, and then the points that no triangle uses. */
status mesh_compact(mesh *of, uint32_t *labels, error *err);

/* Drops the points that no triangle uses. */
status mesh_drop_unused(mesh *of, error *err);
