/* The nearest point of a model, for many points at once. */
#pragma once

#include "geometry/spline/model.h"
#include "geometry/spline/system_batch.h"

typedef struct {
    const patch *on; /* NULL if there is none */
    double at[2];
    vec3 point;
    double distance;
} foot;

typedef struct {
    const spline_model *model;
    vec3 from;
    bool skips_spans; /* only edges and corners count */
    /* Start with no patch and the distance within which to look, which may be infinite. */
    foot nearest;
    bool is_undecided;
} nearest_query;

/* It leaves the batch clear, as it must find it. */
status find_nearest(system_batch *work, nearest_query *queries, size_t count, error *err);

/* The statement that the line between two operands is normal to both. With a third, which is a
 * number, the line is no longer than that. */
statement common_normal;

foot foot_at(const patch *on, const double *at, vec3 from);
