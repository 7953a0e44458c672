/* The points of a model that are closest to some others. */
#pragma once

#include "geometry/distance/model.h"
#include "kernels/distance/closest.h"

typedef struct {
    const distance_model *model;
    const void *points; /* of vec3, and not aligned */
    size_t count;
    double tolerance;
} closest_query;

/* The columns are on the device. The answer for a point does not depend on the others. */
status find_closest(device *dev, arena *mem, const closest_query *query, foot_columns *out,
                    error *err);
