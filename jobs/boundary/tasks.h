/* The first attempt at a boundary (geometry/boundary/boundary.h) as tasks, for sums and sweeps.
 *
 *     the first task   finds the facets, and spawns a subtask for each group of them
 *     a subtask        arranges its group, and reports the fragments
 *     the merge        stitches all fragments, and makes any further attempt by itself
 *
 * If the facets make only one group, the first task arranges it. */
#pragma once

#include "geometry/boundary/boundary.h"
#include "jobs/job.h"

/* Runs the first task or a subtask of case `index`. If the source declines the attempt, nothing is
 * reported or spawned. `is_declined` may be NULL for a source that never does. */
status boundary_run_case(const boundary_problem *problem, job_task *task, arena *mem, size_t index,
                         bool *is_declined, error *err);

/* Runs consecutive small cases from `first` on in shared launches, and reports their finished
 * results. If `*is_done` is false it has reported nothing, and each case must be run alone. */
status boundary_run_fused(const boundary_problem *problem, job_task *task, arena *mem, size_t first,
                          bool *is_done, error *err);

/* Whether boundary_run_fused has finished a case. Its merge then does not read the problem. */
bool boundary_is_finished(report_list reports);

status boundary_merge_case(const boundary_problem *problem, device *dev, arena *mem,
                           report_list reports, boundary_result *out, error *err);
