/* What all cases of a batch share, and the parts of the job that read it. */
#pragma once

#include "core/key_set.h"
#include "jobs/minkowski/sum.h"

enum { MINKOWSKI_SCALE, MINKOWSKI_REFLECT, MINKOWSKI_ROTATE, MINKOWSKI_TRANSLATE, MINKOWSKI_SEED };

/* The meshes that one input names. */
typedef struct {
    key_set *names;
    LIST(solid) solids;
    size_t setting;
} solid_shelf;

typedef struct {
    size_t volume, area, shells, facets, attempts;
    size_t vertex_rows, point;
    size_t triangle_rows, vertex, shell;
} sum_columns;

typedef struct {
    size_t most_triangles;
    solid_shelf inputs[2];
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
