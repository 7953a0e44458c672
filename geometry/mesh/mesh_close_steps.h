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
} closing;

/* mesh_weld.c. The first comes before there are `edges`. */
status weld_equal_vertices(closing *work);
status weld_open_edges(closing *work);

/* mesh_duplicates.c */
status drop_duplicate_triangles(closing *work);

/* mesh_flips.c */
status flip_stray_triangles(closing *work);

/* mesh_orient.c. It needs balanced edges. */
status orient_shells(closing *work);
