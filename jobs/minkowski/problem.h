/* What all cases of a batch share, and the parts of the job that read it. */
#pragma once

#include "geometry/minkowski/shapes.h"
#include "geometry/minkowski/sum.h"
#include "jobs/shelf.h"

enum {
    MINKOWSKI_SCALE,
    MINKOWSKI_REFLECT,
    MINKOWSKI_ROTATE,
    MINKOWSKI_TRANSLATE,
    MINKOWSKI_ERODE,
    MINKOWSKI_BALL
};

typedef struct {
    shelf solids;      /* of summand_file */
    unit_ball ball;    /* that the options ask for, if any */
    sum_request given; /* by the options */
    double radius;     /* of the ball, or 0 */
    bool is_raw;
    pose_settings poses;
    size_t scale_setting, reflect_setting, tolerance_setting, ball_setting;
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
