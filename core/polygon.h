/* Cutting a face of a mesh into triangles. The face need not be quite flat. */
#pragma once

#include "core/arena.h"
#include "core/mesh.h"

/* `fan` is a face of `count` + 2 corners, as triangles about its first corner. If the face is
 * convex it stays so; if not, it is cut again by clipping ears. The triangles have the face's
 * boundary in any case, also where that crosses itself.
 *
 * Clipping can take more than linear time. It takes its steps off `budget`, and fails at none. */
status polygon_recut(const vec3 *points, triangle *fan, size_t count, int64_t *budget, error *err);
