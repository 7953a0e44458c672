/* A sweep as tasks. They take the same steps as swept_volume (geometry/swept/sweep.h).
 *
 * The first task finds the envelope, whose groups go on as jobs/boundary/tasks.h describes. If that
 * attempt is declined, the task spawns a subtask for each subsweep instead. Each of those reports a
 * finished mesh, and the merge unites them. */
#pragma once

#include "geometry/swept/sweep.h"
#include "jobs/job.h"

/* Both are for a task of one case. */
status run_sweep(const sweep_request *sweep, job_task *task, error *err);
status merge_sweep(const sweep_request *sweep, job_merge *merge, boundary_result *out, error *err);
