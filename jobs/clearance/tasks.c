/* A subtask's work is either queries that have not begun, or one piece of a query that was split.
 * A task reports the query_state that each of its queries ends with. */
#include "jobs/clearance/clearance.h"

/* A case with more queries is spread over subtasks of at most this many. The value is heuristic: it
 * trades the width of a launch against the number of ranks that one assembly keeps busy. */
enum { QUERIES_PER_TASK = 256 };

/* One query in a subtask's work. Its open pairs follow it. */
typedef struct {
    query_state state;
    uint64_t pair_bytes;
} query_work;

/* The queries that are waiting to share launches. */
typedef struct {
    job_task *task;
    const clearance_case *cases; /* one for each case of the task */
    LIST(active_query) active;
    error *err;
} query_batch;

static size_t index_of_case(const query_batch *b, const clearance_case *given) {
    return b->task->cases.first + (size_t)(given - b->cases);
}

static status add_query(query_batch *b, const clearance_case *given, query_state state,
                        byte_view pairs) {
    arena *mem = b->task->mem;
    active_query made = {.given = given, .state = state};
    made.pairs.count = pairs.size / sizeof(open_pair);
    if (state.has_begun) {
        TRY(NEW(mem, made.pairs.at, made.pairs.count, b->err));
        bytes_get(&pairs, made.pairs.at, pairs.size);
    } else {
        TRY(begin_query(mem, &made, b->err));
    }
    return PUSH(mem, b->active, b->err, made);
}

static void report_query(const query_batch *b, const active_query *own) {
    size_t index = index_of_case(b, own->given);
    task_report(b->task, index, BYTES_OF(own->state), NO_BYTES);
    for (size_t p = 0; p < PIECES_PER_QUERY && own->pairs.count > 0; p++) {
        active_query piece = piece_of_query(own, p);
        byte_view pairs = BYTES_OF_ARRAY(piece.pairs.at, piece.pairs.count);
        query_work head = {piece.state, pairs.size};
        task_spawn(b->task, index, BYTES_OF(head), pairs);
    }
}

static status run_batch(query_batch *b) {
    arena *mem;
    TRY(arena_within(b->task->mem, &mem, b->err));
    device_begin_stage(b->task->dev, "search pairs");
    TRY(run_levels(b->task->dev, mem, b->active.at, b->active.count, b->err));
    device_begin_stage(b->task->dev, "queries");
    for (size_t k = 0; k < b->active.count; k++) {
        report_query(b, &b->active.at[k]);
    }
    b->active.count = 0;
    arena_free(mem);
    return STATUS_OK;
}

static status spawn_queries(const query_batch *b, const clearance_case *given,
                            query_state_list all) {
    query_work *work;
    TRY(NEW(b->task->mem, work, all.count, b->err));
    for (size_t k = 0; k < all.count; k++) {
        work[k].state = all.at[k];
    }
    task_spawn_pieces(b->task, index_of_case(b, given), NO_BYTES, BYTES_OF_ARRAY(work, all.count),
                      sizeof *work, range_pieces_needed(all.count, QUERIES_PER_TASK));
    return STATUS_OK;
}

/* Before it spawns, this runs the earlier cases, since a task must spawn in the order of its cases.
 */
static status start_case(query_batch *b, const clearance_case *given) {
    query_state_list all = {0};
    TRY(list_queries(b->task->mem, given, &all, b->err));
    if (all.count > QUERIES_PER_TASK || b->active.count + all.count > MOST_ACTIVE_QUERIES) {
        TRY(run_batch(b));
    }
    if (all.count > QUERIES_PER_TASK) {
        return spawn_queries(b, given, all);
    }
    for (size_t k = 0; k < all.count; k++) {
        TRY(add_query(b, given, all.at[k], NO_BYTES));
    }
    return STATUS_OK;
}

static status resume_case(query_batch *b, const clearance_case *given) {
    for (byte_view left = b->task->work; left.size > 0;) {
        query_work head;
        TAKE_HEAD(&left, head);
        TRY(add_query(b, given, head.state, bytes_take(&left, head.pair_bytes)));
    }
    return STATUS_OK;
}

status clearance_run(const void *problem, job_task *task, error *err) {
    clearance_case *cases;
    device_begin_stage(task->dev, "queries");
    TRY(NEW(task->mem, cases, task->cases.count, err));
    query_batch waiting = {.task = task, .cases = cases, .err = err};
    for (size_t c = 0; c < task->cases.count; c++) {
        TRY(read_clearance_case(problem, &task->cases, task->cases.first + c, true, &cases[c],
                                err));
        if (task->work.size > 0) {
            TRY(resume_case(&waiting, &cases[c]));
        } else {
            TRY(start_case(&waiting, &cases[c]));
        }
    }
    return run_batch(&waiting);
}
