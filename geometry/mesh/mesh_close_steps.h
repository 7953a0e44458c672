/* The steps of mesh_close, private to it. Each keeps `edges` current. */
#pragma once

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
