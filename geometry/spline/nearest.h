/* The nearest point of a spline model, for many points at once.
 *
 * It solves for every common normal with the solver's search, so it also finds that nothing is
 * within a given distance. It works on curves and untrimmed surfaces, in the same batches as the
 * equations that need it. geometry/distance is the faster way to project many points on a large
 * model. */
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
    /* On entry it has no patch, and the distance within which to look, which may be infinite. */
    foot nearest;
    bool is_undecided;
} nearest_query;

/* Answers the queries. The batch must be clear, and is left clear. */
status find_nearest(system_batch *work, nearest_query *queries, size_t count, error *err);

/* The line between two operands is normal to both. A third operand, a number, limits its length. */
equation_builder common_normal;

foot foot_at(const patch *on, const double *at, vec3 from);
