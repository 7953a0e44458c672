/* One task of a solve, and how work is cut into tasks.
 *
 * A task starts a range of cases or some parts of one, or goes on with some cells of one part. It
 * reports the number of a part, and then the cells that it kept of it. */
#include <math.h>

#include "geometry/solver/subdivide.h"
#include "geometry/solver/triage.h"
#include "jobs/solve/solve.h"
#include "kernels/solver/chart.h"

enum {
    SMALLEST_PACK = 16, /* fills the vectors of a CPU */
    LARGEST_PACK = 8192,
    /* The first cases of a task show how hard they are. If easy, the rest share one slice. */
    TRIAL_SLICE = 64,
    /* Open cells are passed on in this many pieces, of at least this many cells. */
    PIECES = 8,
    SMALLEST_PIECE = 32,
    /* Cells on one level that make a first task overflow. Each generation allows four times more,
     * so that a small search spreads over ranks early and a large one fills a GPU. */
    FIRST_WIDTH = 1024,
    NARROWEST_WIDTH = 64,
    GROWING_SPLITS = 3,
    LEVELS_OF_WORK = 16,
    MOST_PRECISE_CELLS = 1024,
    /* Cells are cut many ways while a run has fewer than this. It cannot follow the device's size,
     * since results must not depend on the device. */
    FILL = 128,
    /* A curve's tasks do not grow, and branch less, so that one without charts is soon given up. */
    CURVE_WIDTH = 8192,
    CURVE_PIECES = 4,
    /* More parts than this are dealt to other tasks, and to no more than so many at once. */
    PARTS_IN_TASK = 8192,
    MOST_DEALT = 64,
};

/* In the units of host_plan.cost: what one cell of each case in a pack may add up to, the cost from
 * which tasks get fewer cells, the work after which a task starts no more cases, and the work that
 * a case may do in multiple precision, where it takes a thousand times as long. */
#define PACK_COST 0x1p23
#define COSTLY_CELL 0x1p14
#define TASK_COST 0x1p30
#define PRECISE_COST 0x1p19

size_t solve_split(const void *problem, size_t wanted) {
    const solve_problem *solved = problem;
    double cost = 1;
    for (size_t i = 0; i < solved->system_count; i++) {
        cost = fmax(cost, solved->systems[i].plan.cost * (double)solved->systems[i].parts);
    }
    size_t most = (size_t)fmin(fmax(PACK_COST / cost, 1), LARGEST_PACK);
    if (solved->case_count < SMALLEST_PACK || solved->system_count > 1) {
        return MIN(wanted, most);
    }
    return MIN(MAX(wanted, SMALLEST_PACK), most);
}

static subdivision_limits limits_for(const instance_batch *part, search_history history) {
    double scale = fmin(COSTLY_CELL / part->cost, 1);
    bool traces = traces_curves(&part->plan);
    size_t instances = MIN(part->current->problem->case_count, FILL + 1) *
                       MIN(part->current->system->parts, FILL + 1);
    uint32_t growth = MIN(history.split_depth + history.seems_regular, GROWING_SPLITS);
    uint32_t width =
        (uint32_t)fmax(scale * (traces ? CURVE_WIDTH : FIRST_WIDTH << 2 * growth), NARROWEST_WIDTH);
    return (subdivision_limits){
        .fill = (uint32_t)(MIN(FILL, width / 8) / instances),
        .max_width = width,
        .max_work = LEVELS_OF_WORK * width,
        .max_precise =
            (uint32_t)fmax(fmin(PRECISE_COST / part->cost, MOST_PRECISE_CELLS), NARROWEST_WIDTH),
        .expect_dependence = history.curve_rounds > 0 || (traces && history.split_depth > 0)};
}

/* What the work of a task starts with. Cells may follow. */
typedef struct {
    search_history history;
    index_range parts;
} work_header;

typedef struct {
    job_task *task;
    solve_case *current;
    work_header given;
    byte_view cells; /* to go on with, or empty to start the parts */
    solver_instance next;
    double cost;
    error *err;
} runner;

static status pass_on(runner *r, const instance_batch *part, const unfinished_search *left) {
    solver_instance member = part->members[left->owner];
    size_t count = cell_count(&left->open);
    size_t most = traces_curves(&part->plan) ? CURVE_PIECES : PIECES;
    size_t pieces = MIN(range_pieces_needed(count, SMALLEST_PIECE), left->keep_together ? 1 : most);
    /* A task that starts out too wide would pass its cells on untouched. */
    pieces = MAX(pieces, range_pieces_needed(count, limits_for(part, left->history).max_width));
    cell_list piece;
    TRY(cell_list_new(part->mem, part->n, &piece, r->err));
    for (size_t p = 0; p < pieces; p++) {
        index_range some = range_piece(count, pieces, p);
        piece.records->size = 0;
        for (size_t k = 0; k < some.count; k++) {
            /* Neighbours cost alike, so dealing them out evens the tasks. A crowd must stay whole.
             */
            size_t i = left->history.seems_regular ? p + k * pieces : some.first + k;
            cell_at(&left->open, i)->owner = 0;
            TRY(cell_append(&piece, cell_at(&left->open, i), r->err));
        }
        work_header header = {left->history, {member.part, 1}};
        task_spawn(r->task, member.index, BYTES_OF(header), buffer_view(piece.records));
    }
    return STATUS_OK;
}

/* The retired cells of each case, as a chain through `next`, in the order they were retired. */
typedef struct {
    const cell_list *cells;
    size_t *first, *next;
} chains;

static status chain_by_owner(instance_batch *part, chains *out, error *err) {
    size_t count = cell_count(out->cells);
    TRY(NEW(part->mem, out->first, part->count, err));
    TRY(NEW(part->mem, out->next, count, err));
    for (size_t c = 0; c < part->count; c++) {
        out->first[c] = count;
    }
    for (size_t i = count; i-- > 0;) {
        size_t owner = cell_at(out->cells, i)->owner;
        out->next[i] = out->first[owner];
        out->first[owner] = i;
    }
    return STATUS_OK;
}

static status report_cases(runner *r, instance_batch *part, const cell_list *retired) {
    chains by_owner = {.cells = retired};
    cell_list kept;
    cell_list open;
    TRY(chain_by_owner(part, &by_owner, r->err));
    TRY(cell_list_new(part->mem, part->n, &kept, r->err));
    TRY(cell_list_new(part->mem, part->n, &open, r->err));
    for (size_t c = 0; c < part->count; c++) {
        kept.records->size = open.records->size = 0;
        for (size_t i = by_owner.first[c]; i < cell_count(retired); i = by_owner.next[i]) {
            const solver_cell *next = cell_at(retired, i);
            bool unfinished = next->state == CELL_OPEN || next->state == CELL_REGULAR;
            TRY(cell_append(unfinished ? &open : &kept, next, r->err));
        }
        if (cell_count(&open) > 0) {
            unfinished_search left = {
                .owner = c, .history = r->given.history, .open = open, .kept = &kept};
            TRY((traces_curves(&part->plan) ? abandon_singular_curves
                                            : abandon_singular_roots)(part, &left, r->err));
            TRY(pass_on(r, part, &left));
        }
        if (cell_count(&kept) > 0) {
            task_report(r->task, part->members[c].index, BYTES_OF(part->members[c].part),
                        buffer_view(kept.records));
        }
    }
    return STATUS_OK;
}

static status search_slice(runner *r, instance_batch *part) {
    device_begin_stage(part->dev, "coefficients");
    TRY(instance_batch_load(part, r->err));
    cell_list start = part->boxes;
    if (r->cells.size > 0) {
        TRY(cell_list_new(part->mem, part->n, &start, r->err));
        buffer_put(start.records, r->cells.data, r->cells.size);
        TRY(buffer_check(start.records, r->err));
    }
    subdivision_limits limits = limits_for(part, r->given.history);
    cell_list retired;
    size_t classified = 0;
    TRY(cell_list_new(part->mem, part->n, &retired, r->err));
    device_begin_stage(part->dev, "search");
    TRY(subdivide_cells(part, &limits, &start, &retired, &classified, r->err));
    r->cost += (double)classified * part->cost;
    device_begin_stage(part->dev, "report");
    return report_cases(r, part, &retired);
}

/* Does as many of the `members` as fit in memory, and sets `count` to that. */
static status run_slice(runner *r, const solver_instance *members, size_t *count) {
    job_task *task = r->task;
    task_savepoint before = task_save(task);
    for (;; *count /= 2) {
        arena mem = {0};
        instance_batch part = {task->dev, &mem,         *count,
                               members,   &task->cases, .current = r->current};
        status outcome = search_slice(r, &part);
        arena_free(&mem);
        if (outcome != STATUS_MEMORY || *count == 1) {
            return outcome;
        }
        task_roll_back(task, before);
    }
}

static const compiled_system *next_system(const runner *r) {
    return system_of_case(r->current->problem, &r->task->cases, r->next.index);
}

static bool has_more(const runner *r) {
    return r->next.index < r->task->cases.first + r->task->cases.count;
}

/* The parts of the next case that are this task's, and are not started. */
static index_range parts_left(const runner *r) {
    index_range all =
        r->given.parts.count > 0 ? r->given.parts : (index_range){0, next_system(r)->parts};
    return (index_range){r->next.part, all.first + all.count - r->next.part};
}

static status deal_parts(runner *r, size_t tasks) {
    index_range rest = parts_left(r);
    for (size_t t = 0; t < tasks; t++) {
        work_header header = {.parts = range_piece_of(rest, tasks, t)};
        task_spawn(r->task, r->next.index, BYTES_OF(header), NO_BYTES);
    }
    r->next = (solver_instance){r->next.index + 1, 0};
    return STATUS_OK;
}

/* Takes the next instances, of one system, and passes over those that plainly have no root. */
static status take_members(runner *r, size_t most, solver_instance *members, size_t *count) {
    const compiled_system *system = next_system(r);
    for (*count = 0; *count < most && has_more(r) && next_system(r) == system;) {
        if (system->tensors) {
            TRY(solve_case_select(r->current, &r->task->cases, r->next.index, r->err));
            TRY(solve_case_select_part(r->current, r->next.part, r->err));
        }
        if (!system->tensors || !r->current->is_empty) {
            members[(*count)++] = r->next;
        }
        r->next = parts_left(r).count > 1 ? (solver_instance){r->next.index, r->next.part + 1}
                                          : (solver_instance){r->next.index + 1, 0};
    }
    return STATUS_OK;
}

/* Leaves what was not started to other tasks, so that a pack of hard cases spreads out. */
static status leave_rest(runner *r) {
    if (has_more(r) && r->next.part > 0) {
        TRY(deal_parts(r, MIN(parts_left(r).count, 2)));
    }
    index_range rest = {r->next.index, r->task->cases.first + r->task->cases.count - r->next.index};
    task_spawn_cases(r->task, rest, 2);
    return STATUS_OK;
}

static status run_instances(runner *r) {
    solver_instance *members;
    size_t expected = MIN(r->task->cases.count * parts_left(r).count, LARGEST_PACK);
    TRY(NEW(r->task->mem, members, expected, r->err));
    size_t most = expected > 2 * (size_t)TRIAL_SLICE ? TRIAL_SLICE : expected;
    for (size_t done = 0; has_more(r) && r->cost < TASK_COST;) {
        if (parts_left(r).count > PARTS_IN_TASK) {
            TRY(deal_parts(
                r, MIN(range_pieces_needed(parts_left(r).count, PARTS_IN_TASK), MOST_DEALT)));
            continue;
        }
        size_t taken;
        TRY(take_members(r, most, members, &taken));
        size_t count = taken;
        TRY(count > 0 ? run_slice(r, members, &count) : STATUS_OK);
        r->next = count < taken ? members[count] : r->next;
        done += count;
        most = (size_t)fmax(fmin(TASK_COST * (double)done / r->cost, (double)expected), 1);
    }
    return leave_rest(r);
}

status solve_run(const void *problem, job_task *task, error *err) {
    runner r = {.task = task, .cells = task->work, .err = err};
    if (r.cells.size > 0) {
        bytes_get(&r.cells, &r.given, sizeof r.given);
    }
    r.next = (solver_instance){task->cases.first, r.given.parts.first};
    TRY(solve_case_new(task->mem, problem, &r.current, err));
    return run_instances(&r);
}
