/* `sunder clearance`: how near two models come, or which parts of an assembly are near each other.
 *
 *     clearance.c    the parameters, and the models and pose of each case
 *     tasks.c        spreads the steps of geometry/distance/clearance.h over tasks
 *     answer.c       the columns of the result */
#pragma once

#include "geometry/distance/pair_queries.h"
#include "jobs/job.h"

extern const job CLEARANCE_JOB;

typedef struct {
    size_t pair_count, least_distance, pair_rows; /* only a list of pairs has these */
    size_t distance, lower_bound, contact;
    size_t part[2], point[2], face[2], uv[2];
} clearance_columns;

typedef struct {
    const job_request *request;
    bool lists_pairs;
    clearance_columns columns;
} clearance_problem;

/* A rotation is slow to compute, so the pose has it only if `with_rotation`. */
status read_clearance_case(const clearance_problem *problem, case_range *cases, size_t index,
                           bool with_rotation, clearance_case *out, error *err);

status clearance_run(const void *problem, job_task *task, error *err);
status clearance_describe(arena *mem, void *problem, result_schema *schema, error *err);
status clearance_merge(const void *problem, job_merge *merge, error *err);
