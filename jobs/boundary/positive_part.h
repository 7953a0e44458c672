/* The solid of a closed mesh is where its winding number is positive. A mesh that crosses itself
 * may also enclose regions where that number is negative. Its surface has no solid behind it there,
 * which sums and sweeps rely on, so they first replace it by the boundary of its solid.
 *
 * The steps are:
 *
 *     1. A mesh that is star-shaped, or in which no triangles cross, has no negative region.
 *     2. Otherwise its full arrangement (kernels/boundary/arrangement.h) gives the shells that have
 *        the winding number -1 in front. These bound the negative regions.
 *     3. If there are any, the shells that have 0 in front are the boundary of the solid. */
#pragma once

#include "core/mesh.h"
#include "node/device.h"

typedef struct {
    mesh surface;           /* the given mesh itself, if `negative_volume` is 0 */
    double negative_volume; /* of the regions that were left out */
} positive_part;

/* The mesh must be oriented as core/mesh_close.h leaves it. A new surface is within `tolerance` of
 * the true one, and goes in `mem`. A negative region whose mean thickness is below half of that
 * does not count. The work is done on one CPU thread. */
status find_positive_part(arena *mem, const mesh *closed, double tolerance, positive_part *out,
                          error *err);
