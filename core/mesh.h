/* Triangle meshes, as plain arrays, and their measures. Seen from outside, a triangle's corners run
 * counter-clockwise. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/arena.h"
#include "core/vec3.h"

/* The limit on points and on triangles. The three sides of each triangle can then be numbered in 32
 * bits. */
enum { MESH_MAX_COUNT = 1 << 30 };

typedef struct {
    uint32_t corner[3];
} triangle;

typedef struct {
    vec3 *points;
    triangle *triangles;
    size_t point_count, triangle_count;
} mesh;

KERNEL_FN triangle triangle_reversed(triangle given) {
    triangle made = {{given.corner[0], given.corner[2], given.corner[1]}};
    return made;
}

KERNEL_FN triangle least_corner_first(triangle given) {
    while (given.corner[0] > MIN(given.corner[1], given.corner[2])) {
        triangle turned = {{given.corner[1], given.corner[2], given.corner[0]}};
        given = turned;
    }
    return given;
}

/* Side 3t + k runs from corner k of triangle t to its next corner. */
KERNEL_FN uint32_t side_after(uint32_t side) {
    return side + 1 - 3 * (side % 3 == 2);
}

KERNEL_FN uint32_t side_before(uint32_t side) {
    return side - 1 + 3 * (side % 3 == 0);
}

KERNEL_FN uint32_t side_from(const mesh *of, uint32_t side) {
    return ((const uint32_t *)of->triangles)[side];
}

KERNEL_FN uint32_t side_to(const mesh *of, uint32_t side) {
    return side_from(of, side_after(side));
}

KERNEL_FN uint32_t side_apex(const mesh *of, uint32_t side) {
    return side_from(of, side_before(side));
}

/* The outward normal of triangle t. Its length is twice the triangle's area. */
KERNEL_FN vec3 mesh_normal(const mesh *of, size_t t) {
    const uint32_t *corner = of->triangles[t].corner;
    vec3 first = of->points[corner[0]];
    return vec3_cross(vec3_sub(of->points[corner[1]], first),
                      vec3_sub(of->points[corner[2]], first));
}

status mesh_copy(arena *mem, const mesh *of, mesh *out, error *err);

/* The box around the corners of the triangles, which leaves out unused points. */
box3 mesh_bounds(const mesh *of);

/* The volume of a closed mesh, which is negative if the mesh faces inward. Space inside several
 * shells counts once for each. The accuracy does not depend on the distance from the origin or on
 * the number of triangles. */
double mesh_volume(const mesh *of);

double mesh_area(const mesh *of);

/* Triangulates a polygonal face of a mesh by ear clipping. The face need not be quite planar.
 * `fan` holds a face of `count` + 2 corners, as a triangle fan about its first corner. A convex
 * face is left as it is, and any other is triangulated again in place. The triangles always have
 * the face's boundary, even if that crosses itself.
 *
 * Clipping can take more than linear time. It subtracts its steps from `budget`, and fails when
 * that reaches 0. */
status polygon_recut(const vec3 *points, triangle *fan, size_t count, int64_t *budget, error *err);
