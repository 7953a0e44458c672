/* Triangulates a polygonal face of a mesh by ear clipping. The face need not be quite planar. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

/* `fan` holds a face of `count` + 2 corners, as a triangle fan about its first corner. A convex
 * face is left as it is, and any other is triangulated again in place. The triangles always have
 * the face's boundary, even if that crosses itself.
 *
 * Clipping can take more than linear time. It subtracts its steps from `budget`, and fails when
 * that reaches 0. */
status polygon_recut(const vec3 *points, triangle *fan, size_t count, int64_t *budget, error *err);
