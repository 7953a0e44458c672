/* One task of a solve, and how work is cut into tasks.
 *
 * A task starts a range of cases, or starts some parts of one case, or goes on with an open
 * subproblem of one part. Each report is the number of a part, and then its kept cells. */
#include <assert.h>
#include <math.h>

#include "geometry/solver/search.h"
#include "jobs/solve/problem.h"

/* These sizes and costs are heuristics that trade the overhead of a task against the balance of
 * ranks. No result depends on them. */
enum {
    SMALLEST_CHUNK = 16, /* fills the SIMD lanes of a CPU */
    LARGEST_CHUNK = 8192,
    /* The first step of a task has this many instances, which show how many the next can take. */
    TRIAL_INSTANCES = 64,
    /* A case with more parts than this is divided among up to MOST_SUBTASKS subtasks. */
    PARTS_IN_TASK = 8192,
    MOST_SUBTASKS = 64,
};

/* In the units of host_plan.cost: what one cell of each instance of a chunk may add up to, and the
 * work after which a task starts no more instances. */
#define CHUNK_COST 0x1p23
#define TASK_COST 0x1p30

size_t solve_chunk_size(const void *problem, size_t wanted) {
    const solve_problem *solved = problem;
    double cost = 1;
    for (size_t i = 0; i < solved->system_count; i++) {
        cost = fmax(cost, solved->systems[i].plan.cost * (double)solved->systems[i].parts);
    }
    size_t most = (size_t)fmin(fmax(CHUNK_COST / cost, 1), LARGEST_CHUNK);
    if (solved->case_count < SMALLEST_CHUNK || solved->system_count > 1) {
        return MIN(wanted, most);
    }
    return MIN(MAX(wanted, SMALLEST_CHUNK), most);
}

/* The head of a subtask's work. The cells of an open subproblem follow, if it is one. */
typedef struct {
    search_history history;
    uint32_t padding;
    index_range parts;
} work_head;

static_assert(sizeof(work_head) == 32, "journals store this layout");

typedef struct {
    const solve_problem *problem;
    job_task *task;
    search_request request;
    index_range parts;    /* empty if the task has all parts of its cases */
    solver_instance next; /* the first that is not started */
    double cost;
    error *err;
} runner;

static void pass_on(job_task *task, const search_step *step) {
    for (size_t k = 0; k < step->kept.count; k++) {
        const instance_cells *kept = &step->kept.at[k];
        task_report(task, kept->of.index, BYTES_OF(kept->of.part),
                    cell_bytes(&step->cells, kept->cells));
    }
    for (size_t k = 0; k < step->open.count; k++) {
        const instance_cells *open = &step->open.at[k];
        work_head head = {.history = open->history, .parts = {open->of.part, 1}};
        task_spawn(task, open->of.index, BYTES_OF(head), cell_bytes(&step->cells, open->cells));
    }
}

/* Searches as many of the `members` as fit in memory, and sets `count` to that number. */
static status run_step(runner *r, const solver_instance *members, size_t *count) {
    arena mem = {0};
    search_step step;
    status outcome = search_instances(&mem, &r->request, members, count, &step, r->err);
    if (outcome == STATUS_OK) {
        r->cost += step.cost;
        pass_on(r->task, &step);
    }
    arena_free(&mem);
    return outcome;
}

static const compiled_system *next_system(const runner *r) {
    return system_of_case(r->problem, &r->task->cases, r->next.index);
}

static size_t cases_left(const runner *r) {
    return r->task->cases.first + r->task->cases.count - r->next.index;
}

/* The parts of the next case that belong to this task, and are not started. */
static index_range parts_left(const runner *r) {
    index_range all = r->parts.count > 0 ? r->parts : (index_range){0, next_system(r)->parts};
    return (index_range){r->next.part, all.first + all.count - r->next.part};
}

static void spawn_parts(runner *r, size_t subtasks) {
    index_range rest = parts_left(r);
    for (size_t t = 0; t < subtasks; t++) {
        work_head head = {.parts = range_piece_of(rest, subtasks, t)};
        task_spawn(r->task, r->next.index, BYTES_OF(head), NO_BYTES);
    }
    r->next = (solver_instance){r->next.index + 1, 0};
}

/* Takes the next instances of one system, and passes over those that plainly have no root. */
static status take_members(runner *r, size_t most, solver_instance *members, size_t *count) {
    const compiled_system *system = next_system(r);
    for (*count = 0; *count < most && cases_left(r) > 0 && next_system(r) == system;) {
        if (system->tensors) {
            TRY(solve_case_select_instance(r->request.current, r->next, r->err));
        }
        if (!system->tensors || !r->request.current->is_empty) {
            members[(*count)++] = r->next;
        }
        r->next = parts_left(r).count > 1 ? (solver_instance){r->next.index, r->next.part + 1}
                                          : (solver_instance){r->next.index + 1, 0};
    }
    return STATUS_OK;
}

/* Hands what was not started to subtasks, so that a chunk of hard cases spreads over ranks. */
static void spawn_rest(runner *r) {
    if (cases_left(r) > 0 && r->next.part > 0) {
        spawn_parts(r, MIN(parts_left(r).count, 2));
    }
    task_spawn_cases(r->task, (index_range){r->next.index, cases_left(r)}, 2);
}

static status run_instances(runner *r) {
    solver_instance *members;
    size_t expected = MIN(r->task->cases.count * parts_left(r).count, LARGEST_CHUNK);
    TRY(NEW(r->task->mem, members, expected, r->err));
    size_t most = expected > 2 * (size_t)TRIAL_INSTANCES ? TRIAL_INSTANCES : expected;
    for (size_t done = 0; cases_left(r) > 0 && r->cost < TASK_COST;) {
        if (parts_left(r).count > PARTS_IN_TASK) {
            spawn_parts(
                r, MIN(range_pieces_needed(parts_left(r).count, PARTS_IN_TASK), MOST_SUBTASKS));
            continue;
        }
        size_t taken;
        TRY(take_members(r, most, members, &taken));
        size_t count = taken;
        if (count > 0) {
            TRY(run_step(r, members, &count));
        }
        r->next = count < taken ? members[count] : r->next;
        done += count;
        most = (size_t)fmax(fmin(TASK_COST * (double)done / r->cost, (double)expected), 1);
    }
    spawn_rest(r);
    return STATUS_OK;
}

status solve_run(const void *problem, job_task *task, error *err) {
    runner r = {.problem = problem, .task = task, .err = err};
    work_head head = {0};
    byte_view cells = task->work;
    if (cells.size > 0) {
        TAKE_HEAD(&cells, head);
    }
    r.request = (search_request){.dev = task->dev,
                                 .batch_size = r.problem->case_count,
                                 .history = head.history,
                                 .cells = cells};
    r.parts = head.parts;
    r.next = (solver_instance){task->cases.first, head.parts.first};
    TRY(solve_cursor_new(task->mem, problem, &task->cases, &r.request.current, err));
    return run_instances(&r);
}
