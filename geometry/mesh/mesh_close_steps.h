/* The steps of mesh_close, private to it. Each keeps `edges` current. */
#pragma once

#include "core/box_tree.h"
#include "core/mesh.h"
#include "core/mesh_edges.h"
#include "geometry/mesh/mesh_close.h"

typedef struct {
    arena *mem;
    mesh *solid;
    mesh_edges edges;
    mesh_repairs *repairs;
    error *err;
} mesh_closer;

/* mesh_weld.c. weld_equal_vertices runs before `edges` exists. */
status weld_equal_vertices(mesh_closer *work);
status weld_open_edges(mesh_closer *work);

/* mesh_duplicates.c */
status drop_duplicate_triangles(mesh_closer *work);

/* mesh_flips.c */
status flip_stray_triangles(mesh_closer *work);

/* mesh_orient.c. All edges must be balanced. */
status orient_shells(mesh_closer *work);

/* The shells of a mesh whose edges are balanced: its parts that are closed by themselves.
 *
 * Shells that touch at a vertex or along an edge are told apart. Those that have a face in common
 * count as one. */
typedef struct {
    size_t count;
    mesh *shells;       /* each with copies of its triangles, and the points of the whole */
    uint32_t *shell_of; /* by triangle of the whole */
} mesh_shells;

status mesh_shells_find(arena *mem, const mesh *whole, const mesh_edges *edges, mesh_shells *out,
                        error *err);

/* Builds the BVH of the triangles, which mesh_winding needs. */
status mesh_triangle_tree(arena *mem, const mesh *of, box_tree *out, error *err);

/* The winding number of a closed mesh about a point, by counting crossings along a ray. A ray
 * through an edge is counted once. For a point within rounding of the surface, the answer may be
 * that of either side. */
int mesh_winding(const mesh *of, const box_tree *triangles, vec3 point);
