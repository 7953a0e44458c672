/* What all cases of a batch share, and the parts of the job that read it. */
#pragma once

#include "geometry/minkowski/shapes.h"
#include "geometry/minkowski/sum.h"
#include "jobs/job.h"

/* Volumes of solids between these sizes are well within the range of double. */
#define LEAST_SIZE 1e-90
#define GREATEST_SIZE 1e90

#define BALL_RULE "a ball needs a radius above 0; to shrink A, add --erode"

typedef struct {
    sum_request sum; /* without its solids */
    double radius;   /* of the ball, or 0 */
    bool is_raw;
} minkowski_parameters;

typedef struct {
    const job_request *request;
    const minkowski_parameters *given; /* by the options */
    size_t most_triangles[2];          /* in any A, and in any B */
    unit_ball ball;                    /* that the options ask for, if any */
    boundary_columns columns;
} minkowski_problem;

/* Makes the requests of cases. A new ball goes in `mem`. If that is NULL, cases are only checked.
 */
typedef struct {
    const minkowski_problem *problem;
    case_range *cases;
    arena *mem;
    unit_ball last_ball; /* or {0} */
} sum_reader;

status sum_of_case(sum_reader *reader, size_t index, sum_request *out, error *err);

status minkowski_load(arena *mem, job_request *request, void **problem, error *err);
size_t minkowski_split(const void *problem, size_t wanted);
