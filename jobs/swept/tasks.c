/* A case goes one of two ways. Its first task finds the folds, and they go on as any facets do. If
 * they are too crowded, it leaves a task for each piece of the motion instead, and each of those
 * reports a mesh. */
#include "geometry/minkowski/sum.h"
#include "geometry/swept/sweep.h"

/* It starts a piece's work and its report. No group or fragments start so. */
#define PIECE_MARK UINT64_MAX

typedef struct {
    uint64_t mark, number;
} piece_work;

static bool is_of_piece(byte_view bytes) {
    uint64_t mark = 0;
    bytes_get(&bytes, &mark, sizeof mark);
    return mark == PIECE_MARK;
}

static status run_piece(const sweep_request *sweep, job_task *task, error *err) {
    piece_work work;
    sweep_plan plan;
    boundary_result made;
    buffer *report;
    memcpy(&work, task->work.data, sizeof work);
    TRY(plan_sweep(task->mem, sweep, true, &plan, err));
    plan = piece_of(&plan, work.number);
    TRY(sweep_piece(&plan, task->dev, task->mem, &made, err));
    TRY(buffer_new(task->mem, 1, &report, err));
    buffer_put_u64(report, PIECE_MARK);
    boundary_pack(&made, report);
    TRY(buffer_check(report, err));
    task_report(task, task->cases.first, NO_BYTES, buffer_view(report));
    return STATUS_OK;
}

status run_sweep(const sweep_request *sweep, job_task *task, error *err) {
    if (is_of_piece(task->work)) {
        return run_piece(sweep, task, err);
    }
    sweep_plan plan = {0};
    size_t index = task->cases.first;
    TRY(task->work.size == 0 ? plan_sweep(task->mem, sweep, false, &plan, err) : STATUS_OK);
    boundary_problem recipe = {&SWEEP_FACETS, &plan, 1, .is_raw = false};
    status outcome = boundary_run_case(&recipe, task, task->mem, index, err);
    if (outcome != STATUS_CROWDED) {
        return outcome;
    }
    TRY(plan_sweep(task->mem, sweep, true, &plan, err));
    for (size_t p = 0; p < pieces_of(&plan); p++) {
        piece_work work = {PIECE_MARK, p};
        if (!piece_is_copy(&plan, p)) {
            task_spawn(task, index, NO_BYTES,
                       (byte_view){.data = (const char *)&work, .size = sizeof work});
        }
    }
    return STATUS_OK;
}

static status take_piece(arena *mem, byte_view report, boundary_result *out, error *err) {
    bytes_take(&report, sizeof(uint64_t));
    return boundary_unpack(mem, report, out, err);
}

static status merge_pieces(const sweep_plan *plan, job_merge *merge, bool is_raw,
                           boundary_result *out, error *err) {
    report_list reports = merge->reports[0];
    boundary_result pieces[MOST_SUBSWEEPS];
    for (size_t p = 0; p < pieces_of(plan); p++) {
        TRY(piece_is_copy(plan, p) ? STATUS_OK
                                   : take_piece(merge->mem, *reports.at++, &pieces[p], err));
    }
    TRY(unite_pieces(plan, merge->dev, merge->mem, pieces, is_raw, out, err));
    return is_raw ? STATUS_OK : smooth_piece(plan, out, err);
}

/* Every point of the true sweep is within the bound of this one, and so in its sum with a cube. */
static status add_margin(const sweep_plan *plan, job_merge *merge, bool is_raw,
                         boundary_result *made, error *err) {
    const sweep_budget *budget = &plan->budget;
    solid swept;
    double margin = made->bound + budget->resolution + budget->rounding;
    sum_request sum = {{&swept}, margin, .tolerance = budget->resolution, .seed = plan->seed};
    boundary_result grown;
    TRY(solid_of_mesh(merge->mem, &made->shape.surface, &swept, err));
    TRY(sum_with_cube(sum, is_raw, merge->dev, merge->mem, &grown, err));
    grown.bound += made->bound + sqrt(3) * margin;
    grown.facets += made->facets;
    grown.attempts = MAX(grown.attempts, made->attempts);
    *made = grown;
    return is_raw ? STATUS_OK : fill_thin_cavities(merge->mem, made, margin, err);
}

status merge_sweep(const sweep_request *sweep, job_merge *merge, boundary_result *out, error *err) {
    bool is_subdivided = is_of_piece(merge->reports[0].at[0]);
    bool is_raw = sweep->is_raw && !sweep->is_conservative;
    sweep_plan plan;
    TRY(plan_sweep(merge->mem, sweep, is_subdivided, &plan, err));
    plan.may_be_cut = false;
    boundary_problem recipe = {&SWEEP_FACETS, &plan, 1, is_raw};
    TRY(is_subdivided
            ? merge_pieces(&plan, merge, is_raw, out, err)
            : boundary_merge_case(&recipe, merge->dev, merge->mem, merge->reports[0], out, err));
    if (!is_raw && plan.stepping > 0) {
        TRY(fill_thin_cavities(merge->mem, out, out->bound, err));
    }
    return sweep->is_conservative ? add_margin(&plan, merge, sweep->is_raw, out, err) : STATUS_OK;
}
