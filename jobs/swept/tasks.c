#include "jobs/swept/tasks.h"

#include "jobs/boundary/results.h"
#include "jobs/boundary/tasks.h"

/* The first word of a subsweep's work and of its report. Nothing of jobs/boundary/tasks.c starts
 * with it. */
static const uint64_t SUBSWEEP_MARK = UINT64_MAX;

typedef struct {
    uint64_t mark, number;
} subsweep_work;

static bool is_of_subsweep(byte_view bytes) {
    return bytes_get_u64(&bytes) == SUBSWEEP_MARK;
}

static status spawn_subsweeps(const sweep_request *sweep, job_task *task, error *err) {
    sweep_plan plan;
    TRY(plan_sweep(task->mem, sweep, true, &plan, err));
    for (size_t s = 0; s < subsweep_count(&plan); s++) {
        subsweep_work work = {SUBSWEEP_MARK, s};
        if (!subsweep_is_copy(&plan, s)) {
            task_spawn(task, task->cases.first, BYTES_OF(work), NO_BYTES);
        }
    }
    return STATUS_OK;
}

static status run_subsweep(const sweep_request *sweep, job_task *task, error *err) {
    byte_view bytes = task->work;
    subsweep_work work;
    sweep_plan plan;
    boundary_result made;
    TAKE_HEAD(&bytes, work);
    TRY(plan_sweep(task->mem, sweep, true, &plan, err));
    TRY(sweep_subsweep(&plan, work.number, task->dev, task->mem, &made, err));
    return boundary_report(task, task->cases.first, BYTES_OF(SUBSWEEP_MARK), &made, err);
}

status run_sweep(const sweep_request *sweep, job_task *task, error *err) {
    if (is_of_subsweep(task->work)) {
        return run_subsweep(sweep, task, err);
    }
    /* A group of facets comes with its points, so only the first task needs a whole plan. */
    sweep_plan plan = {.request = sweep};
    if (task->work.size == 0) {
        TRY(plan_sweep(task->mem, sweep, false, &plan, err));
    }
    boundary_problem problem = sweep_problem(&plan);
    bool is_declined;
    TRY(boundary_run_case(&problem, task, task->mem, task->cases.first, &is_declined, err));
    if (is_declined) {
        TRY(spawn_subsweeps(sweep, task, err));
    }
    return STATUS_OK;
}

static status merge_subsweeps(const sweep_plan *plan, job_merge *merge, boundary_result *out,
                              error *err) {
    const byte_view *report = merge->reports[0].at;
    boundary_result subsweeps[MOST_SUBSWEEPS];
    for (size_t s = 0; s < subsweep_count(plan); s++) {
        if (!subsweep_is_copy(plan, s)) {
            byte_view packed = *report++;
            bytes_take(&packed, sizeof SUBSWEEP_MARK);
            TRY(boundary_unpack(merge->mem, packed, &subsweeps[s], err));
        }
    }
    return unite_subsweeps(plan, merge->dev, merge->mem, subsweeps, out, err);
}

status merge_sweep(const sweep_request *sweep, job_merge *merge, boundary_result *out, error *err) {
    bool is_subdivided = is_of_subsweep(merge->reports[0].at[0]);
    sweep_plan plan;
    TRY(plan_sweep(merge->mem, sweep, is_subdivided, &plan, err));
    if (is_subdivided) {
        TRY(merge_subsweeps(&plan, merge, out, err));
    } else {
        boundary_problem problem = sweep_problem(&plan);
        TRY(boundary_merge_case(&problem, merge->dev, merge->mem, merge->reports[0], out, err));
    }
    return sweep_finish(&plan, merge->dev, merge->mem, out, err);
}
