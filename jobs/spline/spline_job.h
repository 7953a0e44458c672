/* The job that the commands on spline models share. It loads the models, deals the work items of a
 * spline_method to tasks, and gives each case's records to the command, which fills its columns. */
#pragma once

#include "geometry/pose.h"
#include "geometry/spline/spline_case.h"
#include "jobs/assignments.h"
#include "jobs/curves/columns.h"
#include "jobs/job.h"

/* The parameters of all the commands. Those that a command does not declare are zero. */
typedef struct {
    pose b;
    double tolerance, gap;
    assignment_list grid;
} spline_values;

#define SPLINE_POSE_PARAMETERS                                                                     \
    ROTATE_PARAMETER(spline_values, b.degrees), TRANSLATE_PARAMETER(spline_values, b.shift)
#define SPLINE_TOLERANCE_PARAMETER TOLERANCE_PARAMETER(spline_values, tolerance)

/* Where the answer of one case goes. */
typedef struct {
    result *out;
    size_t at; /* the index of the command's first column */
    const curve_columns *curves;
    spline_writer splines;
    const char *incomplete; /* why the case is incomplete, or NULL */
} spline_output;

/* The `variant` of a job. */
typedef struct {
    const spline_method *method;
    size_t items_per_task; /* the fewest that are worth a task of their own */
    spline_kind splines;   /* of the result; with no axes if `describe` adds their tables */
    input_check *accept;
    /* Adds what is not among the job's `columns`. It may be NULL. */
    status (*describe)(arena *mem, size_t inputs, result_schema *schema, curve_columns *curves,
                       error *err);
    status (*put)(spline_context *ctx, const spline_case *given, void *records, size_t size,
                  spline_output *to);
} spline_command;

status spline_job_load(arena *mem, job_request *request, void **problem, error *err);
status spline_job_check(const void *problem, job_check *one, error *err);
status spline_job_describe(arena *mem, void *problem, result_schema *schema, error *err);
status spline_job_run(const void *problem, job_task *task, error *err);
status spline_job_merge(const void *problem, job_merge *merge, error *err);

/* A heuristic, which trades the width of launches against the balance of ranks. */
enum { SPLINE_MOST_CASES = 256 };

#define SPLINE_JOB_MEMBERS                                                                         \
    .values_size = sizeof(spline_values), .most_cases = SPLINE_MOST_CASES,                         \
    .load = spline_job_load, .check = spline_job_check, .describe = spline_job_describe,           \
    .run = spline_job_run, .merge = spline_job_merge

/* For `accept`: requires curves (1 axis) or surfaces (2), of at most so many dimensions. */
status require_shapes(const spline_model *model, size_t axes, size_t dimensions, bool only_one,
                      error *err);

/* Adds a polyline to the splines of the case. */
void put_polyline(spline_output *to, const vec3 *points, size_t count);

static inline void put_vec3(spline_output *to, size_t column_index, vec3 point) {
    result_put_reals(to->out, to->at + column_index, (double[]){point.x, point.y, point.z}, 3);
}
