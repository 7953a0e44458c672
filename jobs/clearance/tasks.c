/* A task's work is a list of contests: for each its standing, and its open pairs as a span. It
 * reports the standing that each ends with. */
#include <stdlib.h>
#include <string.h>

#include "jobs/clearance/clearance.h"

enum {
    /* A case with more is dealt to tasks of this many. */
    CONTESTS_A_TASK = 256,
    /* The tasks that a large contest is dealt to. */
    HEIRS = 8,
};

typedef struct {
    job_task *task;
    LIST(entrant) entrants;
    buffer *work;
    error *err;
} runner;

static status enter(runner *r, size_t index, const clearance_case *given, standing state,
                    byte_view pairs) {
    arena *mem = r->task->mem;
    entrant made = {index, given, .state = state};
    open_pair next = {0};
    if (!state.has_begun) {
        begin_contest(given, &made.state);
        contest of = contest_of(given, &made.state);
        for (int k = 0; k < 2; k++) {
            next.side[k].at = branch_at(&of.models[k], of.roots[k], NOWHERE);
        }
        TRY(PUSH(mem, made.pairs, r->err, next));
    }
    while (pairs.size > 0) {
        bytes_get(&pairs, &next, sizeof next);
        TRY(PUSH(mem, made.pairs, r->err, next));
    }
    return PUSH(mem, r->entrants, r->err, made);
}

static void put_contest(buffer *work, const standing *state, const open_pair *pairs, size_t count) {
    buffer_put(work, state, sizeof *state);
    buffer_put_view(work, (byte_view){.data = (const char *)pairs, .size = count * sizeof *pairs});
}

static status leave_work(runner *r, size_t index) {
    TRY(buffer_check(r->work, r->err));
    task_spawn(r->task, index, NO_BYTES, buffer_view(r->work));
    r->work->size = 0;
    return STATUS_OK;
}

static int by_bytes(const void *left, const void *right) {
    size_t start = offsetof(open_pair, side);
    return memcmp((const char *)left + start, (const char *)right + start,
                  sizeof(open_pair) - start);
}

static status finish_entrant(runner *r, entrant *own) {
    size_t count = own->pairs.count;
    own->state.best.contest = 0;
    own->state.pose = own->given->pose;
    task_report(r->task, own->index, NO_BYTES,
                (byte_view){.data = (const char *)&own->state, .size = sizeof own->state});
    if (count == 0) {
        return STATUS_OK;
    }
    qsort(own->pairs.at, count, sizeof(open_pair), by_bytes);
    own->state.generation++;
    for (size_t h = 0; h < HEIRS; h++) {
        index_range some = range_piece(count, HEIRS, h);
        put_contest(r->work, &own->state, own->pairs.at + some.first, some.count);
        TRY(leave_work(r, own->index));
    }
    return STATUS_OK;
}

static status run_entrants(runner *r) {
    arena *mem;
    TRY(arena_within(r->task->mem, &mem, r->err));
    device_begin_stage(r->task->dev, "search pairs");
    TRY(run_levels(r->task->dev, mem, r->entrants.at, r->entrants.count, r->err));
    device_begin_stage(r->task->dev, "contests");
    for (size_t k = 0; k < r->entrants.count; k++) {
        TRY(finish_entrant(r, &r->entrants.at[k]));
    }
    r->entrants.count = 0;
    arena_free(mem);
    return STATUS_OK;
}

/* Takes on a case's contests, or deals them to other tasks if they are too many. */
static status start_case(runner *r, size_t index, const clearance_case *given) {
    standing_list all = {0};
    TRY(list_contests(r->task->mem, given, &all, r->err));
    size_t tasks = range_pieces_needed(all.count, CONTESTS_A_TASK);
    if (tasks > 1 || r->entrants.count + all.count > MOST_ENTRANTS) {
        TRY(run_entrants(r));
    }
    for (size_t t = 0; t < tasks; t++) {
        index_range some = range_piece(all.count, tasks, t);
        for (size_t k = some.first; k < some.first + some.count; k++) {
            if (tasks > 1) {
                put_contest(r->work, &all.at[k], NULL, 0);
            } else {
                TRY(enter(r, index, given, all.at[k], (byte_view){0}));
            }
        }
        TRY(tasks > 1 ? leave_work(r, index) : STATUS_OK);
    }
    return STATUS_OK;
}

static status resume_case(runner *r, size_t index, const clearance_case *given) {
    for (byte_view left = r->task->work; left.size > 0;) {
        standing state;
        bytes_get(&left, &state, sizeof state);
        TRY(enter(r, index, given, state, bytes_get_view(&left)));
    }
    return STATUS_OK;
}

status clearance_run(const void *problem, job_task *task, error *err) {
    runner r = {task, .err = err};
    clearance_case *prepared;
    device_begin_stage(task->dev, "contests");
    TRY(buffer_new(task->mem, 1, &r.work, err));
    TRY(NEW(task->mem, prepared, task->cases.count, err));
    for (size_t c = 0; c < task->cases.count; c++) {
        size_t index = task->cases.first + c;
        TRY(read_clearance_case(problem, &task->cases, index, &prepared[c], err));
        prepared[c].pose.turn = pose_rotation(&(pose){.degrees = prepared[c].degrees});
        TRY((task->work.size > 0 ? resume_case : start_case)(&r, index, &prepared[c]));
    }
    return run_entrants(&r);
}
