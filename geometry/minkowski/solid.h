/* A solid that a closed mesh bounds, with the tables that sums and sweeps read. No pose changes
 * those tables, so one solid serves any number of cases. */
#pragma once

#include "geometry/mesh/mesh_close.h"
#include "kernels/minkowski/summand.h"

typedef struct {
    const vec3 *points;
    vec3 *offset_directions; /* by vertex (geometry/mesh/mesh_offset.h), or NULL until needed */
    box3 bounds;
    summand tables;    /* on the host */
    bool is_replaced;  /* the given mesh had negative regions, and this is its positive part */
    bool is_united;    /* unite_shells (sum.h) has been applied */
    bool is_primitive; /* the solid is a cube or a ball from shapes.h */
} solid;

/* What had to be changed in a triangle soup to make a solid of it. */
typedef struct {
    mesh_repairs repairs;
    double negative_volume; /* the volume left out, if the solid `is_replaced` */
} solid_changes;

/* Closes a triangle soup (geometry/mesh/mesh_close.h), and drops any region that it encloses inside
 * out (geometry/boundary/positive_part.h). The solid changes the soup's arrays, and keeps them. */
status solid_of_soup(arena *mem, mesh *soup, solid *out, solid_changes *changes, error *err);

/* Makes a solid of a mesh that is closed and has no negative region. It too keeps the arrays. */
status solid_of_mesh(arena *mem, mesh *closed, solid *out, error *err);

/* Sets the offset directions, unless the solid has them. */
status solid_add_offset_directions(arena *mem, solid *of, error *err);

/* The solid's mesh, with every repeat of a triangle. It must not be changed. */
static inline mesh mesh_of_solid(const solid *of) {
    return (mesh){(vec3 *)of->points, (triangle *)of->tables.triangles, of->tables.vertex_count,
                  of->tables.count_with_copies};
}

/* Shells may have a triangle in common, and no perturbation of the vertices separates its copies.
 * This cancels opposite copies, and cuts the mesh down to one of each triangle that is left. The
 * other copies follow in the array, up to the count `with_copies`. */
status cancel_repeated_triangles(arena *scratch, mesh *of, size_t *with_copies, error *err);
