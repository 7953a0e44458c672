/* Removing slivers from a mesh, and merging triangles that lie in one plane. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

/* The mesh must be closed, oriented and manifold, and stays so, with the same shells and genus. No
 * vertex moves, and the surface stays within `slack` of where it was. `labels`, which may be NULL,
 * has a word for each triangle, and goes on doing so. */
status mesh_clean(mesh *of, uint32_t *labels, double slack, error *err);

/* The same, but only triangles narrower than `sliver` may turn by much. That keeps a coarser slack
 * from folding the surface. */
status mesh_simplify(mesh *of, uint32_t *labels, double sliver, double slack, error *err);

/* Drops the points that no triangle uses. */
status mesh_drop_unused(mesh *of, error *err);
