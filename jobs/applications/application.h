/* The commands that are systems of equations on splines, and the job that they share.
 *
 * An application lists *keys* for the small systems of a case, such as pairs of patches that may
 * meet. The keys are dealt to tasks, where it states and solves the systems of several cases at
 * once. Then it reads its answer from all that was found. */
#pragma once

#include "geometry/spline/model.h"
#include "geometry/spline/system_batch.h"
#include "io/spline_result.h"
#include "jobs/assignments.h"
#include "jobs/job.h"

extern const job HAUSDORFF_JOB, CONTACT_JOB, RAYTRAP_JOB, BISECTOR_JOB;

/* One case. */
typedef struct {
    const spline_model *models[JOB_MAX_INPUTS];
    size_t count;
    double size, magnitude; /* of the box around them, and the largest coordinate */
    double tolerance;       /* or 0 */
    double gap;             /* or 0 */
    size_t samples[2];
    const void *screened; /* what `screen` found out, for `list` */
} spline_case;

typedef struct {
    device *dev;
    arena *mem;
    system_batch *systems; /* clear between calls */
    error *err;
} workbench;

/* Some keys of one case. */
typedef struct {
    size_t index;
    const spline_case *given;
    const void *keys;
    size_t count;
    buffer *found;
} share;

enum { APPLICATION_MAX_COLUMNS = 96 };

/* Where the answer of one case goes. */
typedef struct {
    result *out;
    const size_t *at; /* the application's columns */
    spline_writer splines;
    const char *trouble; /* set it to make the case incomplete */
} answer;

typedef struct {
    size_t key_size, keys_per_task;
    spline_kind splines; /* that its result has; of no axes if it describes its own */
    status (*accept)(const void *model, size_t input, error *err);
    status (*describe)(arena *mem, size_t inputs, result_schema *schema, size_t *at, error *err);
    status (*list)(workbench *bench, const spline_case *given, buffer *keys);
    status (*solve)(workbench *bench, const share *shares, size_t count);
    status (*read)(workbench *bench, const spline_case *given, const void *found, size_t bytes,
                   answer *to);
    /* May be NULL. Does what `list` needs of the device, for as many of the first scenes as suits
     * it, and sets `count` to that number, which is not 0. */
    status (*screen)(workbench *bench, spline_case *const *spline_cases, size_t *count);
} application;

/* Each spline command declares those of these that it has. */
typedef struct {
    pose placed;
    assignment_list sample;
    double gap, tolerance;
} spline_parameters;

status application_load(arena *mem, const application *own, job_request *request, void **problem,
                        error *err);
status application_check(const void *problem, arena *mem, void **scratch, case_range *one,
                         error *err);
status application_describe(arena *mem, void *problem, result_schema *schema, error *err);
size_t application_split(const void *problem, size_t wanted);
status application_run(const void *problem, job_task *task, error *err);
status application_merge(const void *problem, job_merge *merge, error *err);

#define APPLICATION_FUNCTIONS                                                                      \
    .check = application_check, .describe = application_describe, .chunk_size = application_split, \
    .run = application_run, .merge = application_merge

/* For `accept`: curves (1) or surfaces (2), of at most so many dimensions, and perhaps only one. */
status require_shapes(const spline_model *model, size_t axes, size_t dimensions, bool only_one,
                      error *err);

/* A `solve` that posts one system for each key, and reports each solution followed by its key. */
typedef status key_poster(workbench *bench, const spline_case *given, const void *key);
status solve_each_key(workbench *bench, const share *shares, size_t count, size_t key_size,
                      key_poster *post);

/* Adds a polyline to the splines of the answer. */
void put_polyline(answer *to, const vec3 *points, size_t count);

static inline void put_vec3(answer *to, size_t column_index, vec3 point) {
    result_put_reals(to->out, to->at[column_index], (double[]){point.x, point.y, point.z}, 3);
}
