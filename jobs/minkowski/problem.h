/* What all cases of a batch share, and the parts of the job that read it. */
#pragma once

#include "jobs/minkowski/sum.h"
#include "jobs/shelf.h"

enum { MINKOWSKI_SCALE, MINKOWSKI_REFLECT, MINKOWSKI_ROTATE, MINKOWSKI_TRANSLATE, MINKOWSKI_SEED };

typedef struct {
    size_t volume, area, shells, facets, attempts;
    size_t vertex_rows, point;
    size_t triangle_rows, vertex, shell;
} sum_columns;

typedef struct {
    size_t most_triangles;
    shelf solids;
    sum_request given; /* by the options */
    pose_settings poses;
    size_t scale_setting, reflect_setting, tolerance_setting;
    sum_columns columns;
} minkowski_problem;

status sum_of_case(const minkowski_problem *problem, case_range *cases, size_t index,
                   sum_request *out, error *err);

status minkowski_load(arena *mem, job_request *request, void **problem, error *err);
status minkowski_describe(arena *mem, void *problem, layout *shape, error *err);
size_t minkowski_split(const void *problem, size_t wanted);
status minkowski_run(const void *problem, job_task *task, error *err);
status minkowski_merge(const void *problem, job_merge *merge, error *err);
