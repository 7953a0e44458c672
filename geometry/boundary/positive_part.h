/* The solid of a closed mesh is where its winding number is positive. A mesh that crosses itself
 * may also enclose regions where that number is negative. Sums and sweeps rely on solid behind
 * every triangle, so they first replace such a mesh by the boundary of its solid.
 *
 * The cheaper tests come first, and each step but the last may show that nothing is to be done:
 *
 *     1. A star-shaped mesh has no negative region, nor has a manifold with no crossing.
 *     2. Nor has a mesh whose usual arrangement closes around no cell of negative winding number.
 *     3. The shells of the full arrangement (kernels/boundary/arrangement.h) that have -1 in front
 *        bound the negative regions, which may all be too thin to count.
 *     4. The shells that have 0 in front are the boundary of the solid. */
#pragma once

#include "core/mesh.h"

typedef struct {
    const mesh *closed; /* oriented as geometry/mesh/mesh_close.h leaves it */
    double tolerance;   /* how far a new surface may be from the true one */
    /* A raw surface is not cleaned, so each of its triangles lies in a triangle of the given mesh.
     * Without `is_raw`, a negative region whose mean thickness is below half the tolerance does not
     * count. */
    bool is_raw;
} positive_part_request;

typedef struct {
    mesh surface; /* the given mesh itself, unless it is new */
    bool is_new;
    double negative_volume; /* the volume of the regions that were left out */
} positive_part;

/* A new surface goes in `mem`. The work is done on one CPU thread. */
status find_positive_part(arena *mem, positive_part_request wanted, positive_part *out, error *err);
