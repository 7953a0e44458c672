/* A mesh file as a solid, with the tables that the convolution reads. No pose changes them. */
#pragma once

#include "jobs/job.h"
#include "kernels/minkowski/summand.h"

typedef struct {
    const vec3 *points;
    vec3 *offset_directions; /* by vertex, as geometry/mesh/mesh_offset.h has it; NULL if it cannot
                                grow */
    box3 bounds;
    bool is_replaced; /* its file has negative regions, and this is the positive part */
    summand tables;   /* on the host */
} solid;

/* Of a closed mesh (geometry/mesh/mesh_close.h), which it changes and goes on using. */
status solid_of_mesh(arena *mem, mesh *closed, solid *out, error *err);

status solid_add_offset_directions(arena *mem, solid *of, error *err);

/* With every copy of a triangle. It is not to be changed. */
static inline mesh mesh_of_solid(const solid *of) {
    return (mesh){(vec3 *)of->points, (triangle *)of->tables.triangles, of->tables.vertex_count,
                  of->tables.count_with_copies};
}

/* Shells may have a triangle in common, and no perturbation of vertices parts its copies. Opposite
 * ones cancel. Of those that are left, one of each comes first, and the mesh is cut down to them.
 */
status cancel_repeated_triangles(arena *scratch, mesh *of, size_t *with_copies, error *err);

/* Repairs are reported in `notices`. */
status solid_of_file(arena *mem, const input_file *file, buffer *notices, solid *out, error *err);
