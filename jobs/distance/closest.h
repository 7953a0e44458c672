/* The points of a model that are closest to some others. */
#pragma once

#include "jobs/distance/model.h"
#include "kernels/distance/closest.h"

typedef struct {
    const distance_model *model;
    const vec3 *points;
    size_t count;
    double tolerance;
} closest_query;

/* One launch. The answer for a point does not depend on the others. */
status find_closest(device *dev, const closest_query *query, closest_point *out, error *err);
