/* The winding number of a closed mesh about a point, by counting crossings along a ray.
 *
 * A ray through an edge is counted once. For a point within rounding of the surface, the answer may
 * be that of either side. */
#pragma once

#include "core/box_tree.h"
#include "core/mesh.h"

/* Builds the BVH of the triangles, which mesh_winding needs. */
status mesh_triangle_tree(arena *mem, const mesh *of, box_tree *out, error *err);

int mesh_winding(const mesh *of, const box_tree *triangles, vec3 point);
