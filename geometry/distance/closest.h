/* For each of many points, the closest point of a model and the side that the point is on.
 *
 *     order    sorts the points along a Hilbert curve, so that neighbours read the same memory
 *     search   finds each closest point with a proved bound (kernels/distance/point_search.h)
 *     side     decides whether the point is inside a solid (kernels/distance/side.h)
 *
 * docs/distance.md states what is guaranteed, and why. */
#pragma once

#include "geometry/distance/model.h"
#include "kernels/distance/closest.h"

typedef struct {
    const distance_model *model;
    const void *points; /* an array of vec3, which need not be aligned */
    size_t count;       /* below 2^32 */
    double tolerance;   /* as for distance_tolerance */
} closest_request;

/* Fills the arrays of `out`, which are on the host. Any that is NULL is allocated from `mem`. The
 * answer for a point does not depend on the other points. */
status find_closest(device *dev, arena *mem, const closest_request *request, closest_columns *out,
                    error *err);
