/* One task of a solve, and how work is cut into tasks.
 *
 * A task starts a range of cases, or goes on with some cells of one. It reports the cells that it
 * kept. */
#include <math.h>

#include "jobs/solve/search.h"
#include "jobs/solve/solve.h"
#include "jobs/solve/triage.h"

enum {
    SMALLEST_PACK = 16, /* fills the vectors of a CPU */
    LARGEST_PACK = 4096,
    /* The first cases of a task show how hard they are. If easy, the rest share one slice. */
    TRIAL_SLICE = 64,
    /* Open cells are passed on in this many pieces, of at least this many cells. */
    PIECES = 8,
    SMALLEST_PIECE = 32,
    /* Cells on one level that make a first task overflow. Each generation allows four times more,
     * so that a small search spreads over ranks early and a large one fills a GPU. */
    FIRST_WIDTH = 1024,
    NARROWEST_WIDTH = 64,
    GROWING_GENERATIONS = 3,
    LEVELS_OF_WORK = 16,
    MOST_PRECISE_CELLS = 1024,
    /* Cells are cut many ways while a run has fewer than this. It cannot follow the device's size,
     * since results must not depend on the device. */
    FILL = 128,
};

/* In the units of host_plan.cost: what one cell of each case in a pack may add up to, the cost from
 * which tasks get fewer cells, the work after which a task starts no more cases, and the work that
 * a case may do in multiple precision, where it takes a thousand times as long. */
#define PACK_COST 0x1p21
#define COSTLY_CELL 0x1p14
#define TASK_COST 0x1p28
#define PRECISE_COST 0x1p19

size_t solve_split(const void *problem, size_t wanted) {
    const solve_problem *solved = problem;
    double cost = 1;
    for (size_t i = 0; i < solved->system_count; i++) {
        cost = fmax(cost, solved->systems[i].plan.cost);
    }
    size_t most = (size_t)fmin(fmax(PACK_COST / cost, 1), LARGEST_PACK);
    if (solved->case_count < SMALLEST_PACK || solved->system_count > 1) {
        return MIN(wanted, most);
    }
    return MIN(MAX(wanted, SMALLEST_PACK), most);
}

static search_limits limits_for(const slice *part, lineage line) {
    double scale = fmin(COSTLY_CELL / part->system->plan.cost, 1);
    uint32_t growth = MIN(line.generation, GROWING_GENERATIONS);
    uint32_t width = (uint32_t)fmax(scale * (FIRST_WIDTH << 2 * growth), NARROWEST_WIDTH);
    return (search_limits){
        .fill = (uint32_t)(MIN(FILL, width / 8) / part->current->problem->case_count),
        .max_width = width,
        .max_work = LEVELS_OF_WORK * width,
        .max_precise = (uint32_t)fmax(
            fmin(PRECISE_COST / part->system->plan.cost, MOST_PRECISE_CELLS), NARROWEST_WIDTH),
        .expect_dependence = line.curve_rounds > 0};
}

typedef struct {
    job_task *task;
    solve_case *current;
    lineage line;
    span cells; /* to go on with, or empty to start the cases */
    double cost;
    error *err;
} runner;

static status pass_on(runner *r, const slice *part, const overflow *left) {
    size_t index = part->members.first + left->owner;
    size_t count = cell_count(&left->open);
    size_t pieces = MIN(stretch_count(count, SMALLEST_PIECE), left->keep_together ? 1 : PIECES);
    /* A task that starts out too wide would pass its cells on untouched. */
    pieces = MAX(pieces, stretch_count(count, limits_for(part, left->line).max_width));
    for (size_t i = 0; i < count; i++) {
        cell_at(&left->open, i)->owner = 0;
    }
    for (size_t p = 0; p < pieces; p++) {
        stretch piece = stretch_of(count, pieces, p);
        span cells = cell_bytes(&left->open, piece.first, piece.count);
        buffer work = {0};
        buffer_put(&work, &left->line, sizeof left->line);
        buffer_put(&work, cells.data, cells.size);
        job_leave_work(r->task, index, buffer_span(&work));
        status outcome = buffer_check(&work, r->err);
        buffer_free(&work);
        TRY(outcome);
    }
    return STATUS_OK;
}

/* The retired cells of each case, as a chain through `next`, in the order they were retired. */
typedef struct {
    const cell_list *cells;
    size_t *first, *next;
} chains;

static status chain_by_owner(slice *part, chains *out, error *err) {
    size_t count = cell_count(out->cells);
    TRY(NEW(part->mem, out->first, part->members.count, err));
    TRY(NEW(part->mem, out->next, count, err));
    for (size_t c = 0; c < part->members.count; c++) {
        out->first[c] = count;
    }
    for (size_t i = count; i-- > 0;) {
        size_t owner = cell_at(out->cells, i)->owner;
        out->next[i] = out->first[owner];
        out->first[owner] = i;
    }
    return STATUS_OK;
}

static status report_cases(runner *r, slice *part, const cell_list *retired) {
    chains by_owner = {.cells = retired};
    cell_list kept;
    cell_list open;
    TRY(chain_by_owner(part, &by_owner, r->err));
    TRY(cell_list_new(part->mem, part->n, &kept, r->err));
    TRY(cell_list_new(part->mem, part->n, &open, r->err));
    for (size_t c = 0; c < part->members.count; c++) {
        kept.records->size = open.records->size = 0;
        for (size_t i = by_owner.first[c]; i < cell_count(retired); i = by_owner.next[i]) {
            const cell *next = cell_at(retired, i);
            bool unfinished = next->state == CELL_OPEN || next->state == CELL_REGULAR;
            TRY(cell_append(unfinished ? &open : &kept, next, r->err));
        }
        if (cell_count(&open) > 0) {
            overflow left = {.owner = c, .line = r->line, .open = open, .kept = &kept};
            TRY(triage(part, &left, r->err));
            TRY(pass_on(r, part, &left));
        }
        job_report(r->task, part->members.first + c, buffer_span(kept.records));
    }
    return STATUS_OK;
}

static status search_slice(runner *r, slice *part) {
    TRY(slice_load(part, r->err));
    cell_list start = part->boxes;
    if (r->cells.size > 0) {
        TRY(cell_list_new(part->mem, part->n, &start, r->err));
        buffer_put(start.records, r->cells.data, r->cells.size);
        TRY(buffer_check(start.records, r->err));
    }
    search_limits limits = limits_for(part, r->line);
    cell_list retired;
    size_t examined = 0;
    TRY(cell_list_new(part->mem, part->n, &retired, r->err));
    TRY(search_cells(part, &limits, &start, &retired, &examined, r->err));
    r->cost += (double)examined * part->system->plan.cost;
    return report_cases(r, part, &retired);
}

/* Does as many of the `members` as fit in memory, and sets their count to that. */
static status run_slice(runner *r, stretch *members) {
    job_task *task = r->task;
    size_t found_before = task->found->size;
    size_t pending_before = task->pending->size;
    for (;; members->count /= 2) {
        arena mem = {0};
        slice part = {task->dev, &mem, &task->cases, r->current, .members = *members};
        status outcome = search_slice(r, &part);
        arena_free(&mem);
        if (outcome != STATUS_MEMORY || members->count == 1) {
            return outcome;
        }
        task->found->size = found_before;
        task->pending->size = pending_before;
    }
}

static size_t cases_of_one_system(const runner *r, size_t first, size_t most) {
    const solve_problem *problem = r->current->problem;
    const solve_system *system = system_of_case(problem, &r->task->cases, first);
    size_t count = 1;
    while (count < most && system_of_case(problem, &r->task->cases, first + count) == system) {
        count++;
    }
    return count;
}

/* Leaves cases that were not started to two tasks, so that a pack of hard cases spreads out. */
static void leave_cases(job_task *task, stretch rest) {
    size_t halves = MIN(rest.count, 2);
    for (size_t h = 0; h < halves; h++) {
        job_leave_cases(task, stretch_within(rest, halves, h));
    }
}

status solve_run(const void *problem, job_task *task, error *err) {
    runner r = {.task = task, .cells = task->work, .err = err};
    if (r.cells.size > 0) {
        span_get(&r.cells, &r.line, sizeof r.line);
    }
    TRY(solve_case_new(task->mem, problem, &r.current, err));
    size_t next = task->cases.first;
    size_t end = next + task->cases.count;
    size_t most = task->cases.count > 2 * (size_t)TRIAL_SLICE ? TRIAL_SLICE : task->cases.count;
    while (next < end && r.cost < TASK_COST) {
        stretch members = {next, cases_of_one_system(&r, next, MIN(most, end - next))};
        TRY(run_slice(&r, &members));
        next += members.count;
        double cost_per_case = r.cost / (double)(next - task->cases.first);
        most = (size_t)fmax(fmin(TASK_COST / cost_per_case, LARGEST_PACK), 1);
    }
    leave_cases(task, (stretch){next, end - next});
    return STATUS_OK;
}
