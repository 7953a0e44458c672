/* What all cases of a batch share, and the request of each case. */
#pragma once

#include "geometry/minkowski/sum.h"
#include "jobs/boundary/results.h"

#define BALL_RADIUS_RULE "a ball needs a radius above 0; to shrink A, add --erode"

typedef struct {
    const job_request *request;
    size_t most_triangles[2]; /* in any A, and in any B */
    unit_ball ball;           /* the one that the options ask for, or {0} */
    boundary_columns columns;
} minkowski_problem;

status minkowski_load(arena *mem, job_request *request, void **problem, error *err);

/* The request of case `index`, which has no ball yet. A case that cannot be done is refused. */
status sum_of_case(const minkowski_problem *problem, case_range *cases, size_t index,
                   sum_request *out, error *err);
