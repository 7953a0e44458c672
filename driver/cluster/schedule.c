#include "driver/cluster/schedule.h"

#include <assert.h>
#include <stdlib.h>

#include "driver/cluster/worker_process.h"

/* With this many chunks of like cost for each rank, ranks idle for about 2% of a run at its end.
 * More would make launches narrower. */
enum { CHUNKS_PER_RANK = 32 };

/* A reference to a task that waits or is at a rank. The task may have become void since, and its
 * chunk may have finished. */
typedef struct {
    open_chunk *chunk;
    size_t record;
} task_reference;

typedef struct {
    task_reference held[TASKS_PER_RANK]; /* the oldest first */
    size_t count;
    bool is_retired;
    bool is_listed[TASKS_PER_RANK];
} rank_state;

struct schedule {
    arena lists;
    workload work;
    byte_view rows; /* the table's rows, from the next chunk's on */
    size_t row;
    size_t next_chunk, unstarted; /* `unstarted` counts from `next_chunk` on */
    double chunks_done;
    open_chunk *newest;
    LIST(task_reference) waiting;

    rank_state *ranks;
    size_t retired;
    /* For each number of tasks held, a stack of ranks. A rank whose number has changed since it was
     * pushed is skipped. */
    LIST(size_t) holding[TASKS_PER_RANK];
    buffer results;
};

size_t schedule_chunk_size(size_t cases, size_t ranks) {
    return MAX(cases / (CHUNKS_PER_RANK * ranks), 1);
}

static bool is_live(task_reference given) {
    return given.chunk->open_records > 0 &&
           given.chunk->records.at[given.record].facts.state == RECORD_OPEN;
}

static void retire_chunk(schedule *plan, open_chunk *chunk) {
    if (chunk->older) {
        chunk->older->newer = chunk->newer;
    }
    *(chunk->newer ? &chunk->newer->older : &plan->newest) = chunk->older;
    chunk->open_records = 0;
    chunk_free(chunk);
}

static void release_reference(task_reference used) {
    if (--used.chunk->references == 0 && used.chunk->open_records == 0) {
        free(used.chunk);
    }
}

static void release_schedule(void *held) {
    schedule *plan = held;
    for (open_chunk *older = plan->newest; older;) {
        task_reference last = {older, 0};
        older = older->older;
        last.chunk->references++;
        retire_chunk(plan, last.chunk);
        release_reference(last);
    }
    for (size_t i = 0; i < plan->waiting.count; i++) {
        release_reference(plan->waiting.at[i]);
    }
    for (size_t r = 0; plan->ranks && r < plan->work.ranks; r++) {
        for (size_t i = 0; i < plan->ranks[r].count; i++) {
            release_reference(plan->ranks[r].held[i]);
        }
    }
    buffer_free(&plan->results);
    arena_free(&plan->lists);
}

static status list_rank(schedule *plan, size_t rank, error *err) {
    rank_state *own = &plan->ranks[rank];
    if (own->count == TASKS_PER_RANK || own->is_listed[own->count]) {
        return STATUS_OK;
    }
    own->is_listed[own->count] = true;
    return PUSH(&plan->lists, plan->holding[own->count], err, rank);
}

status schedule_new(arena *mem, const workload *work, schedule **out, error *err) {
    schedule *plan;
    TRY(NEW_OWNING(mem, plan, 1, release_schedule, err));
    *plan = (schedule){.work = *work,
                       .rows = work->rows->bytes,
                       .row = work->cases.first / work->all->grid,
                       .unstarted = work->chunks - work->earlier.finished_chunks,
                       .chunks_done = (double)work->earlier.finished_chunks};
    TRY(NEW(&plan->lists, plan->ranks, work->ranks, err));
    for (size_t rank = work->ranks; rank-- > 0;) {
        TRY(list_rank(plan, rank, err));
    }
    *out = plan;
    return STATUS_OK;
}

open_chunk *schedule_open_chunks(const schedule *plan) {
    return plan->newest;
}

double schedule_progress(const schedule *plan) {
    return plan->work.chunks > 0 ? MIN(plan->chunks_done / (double)plan->work.chunks, 1) : 1;
}

static status enqueue(schedule *plan, open_chunk *chunk, size_t first, size_t end, error *err) {
    for (size_t s = first; s < end; s++) {
        if (is_live((task_reference){chunk, s})) {
            TRY(PUSH(&plan->lists, plan->waiting, err, (task_reference){chunk, s}));
            chunk->references++;
        }
    }
    return STATUS_OK;
}

static status start_chunk(schedule *plan, error *err) {
    const workload *work = &plan->work;
    const history *earlier = &work->earlier;
    open_chunk next = {.all = work->all, .time_limit = work->time_limit, .older = plan->newest};
    do {
        next.number = plan->next_chunk++;
        next.cases = range_piece_of(work->cases, work->chunks, next.number);
        next.rows =
            batch_rows_of(work->all, &plan->rows, &plan->row, next.cases.first, next.cases.count);
        spool_pass(work->rows, plan->rows.data);
    } while (earlier->state && earlier->has_finished(earlier->state, next.number));
    plan->unstarted--;

    open_chunk *chunk = malloc(sizeof *chunk);
    TRY(HAVE(chunk, err));
    *chunk = next;
    if (plan->newest) {
        plan->newest->newer = chunk;
    }
    plan->newest = chunk;
    TRY(chunk_start(chunk, err));
    if (earlier->state) {
        TRY(earlier->restore(earlier->state, chunk, err));
    }
    plan->chunks_done += chunk->share_done;
    return enqueue(plan, chunk, 0, chunk->records.count, err);
}

/* Chooses an idle rank, or else a rank to prefetch to. Near the end of the work nothing is
 * prefetched, since a task waiting on one rank could have started on another. */
static size_t choose_rank(schedule *plan) {
    size_t ready = plan->waiting.count + plan->unstarted;
    for (size_t tasks = 0; tasks < TASKS_PER_RANK; tasks++) {
        size_t reserve = tasks > 0 ? plan->work.ranks - 1 : 0;
        while (plan->holding[tasks].count > 0 && ready > reserve) {
            size_t rank = plan->holding[tasks].at[--plan->holding[tasks].count];
            plan->ranks[rank].is_listed[tasks] = false;
            if (plan->ranks[rank].count == tasks && !plan->ranks[rank].is_retired) {
                return rank;
            }
        }
    }
    return NO_RANK;
}

status schedule_take(schedule *plan, size_t *rank, buffer *out, error *err) {
    while (plan->waiting.count > 0 && !is_live(plan->waiting.at[plan->waiting.count - 1])) {
        release_reference(plan->waiting.at[--plan->waiting.count]);
    }
    *rank = choose_rank(plan);
    if (*rank == NO_RANK) {
        return STATUS_OK;
    }
    if (plan->waiting.count == 0) {
        TRY(start_chunk(plan, err));
    }
    task_reference next = plan->waiting.at[--plan->waiting.count];
    plan->ranks[*rank].held[plan->ranks[*rank].count++] = next;
    TRY(list_rank(plan, *rank, err));
    return chunk_write_task(next.chunk, next.record, out, err);
}

/* Most chunks are finished by one reply, which is then not copied. */
static status absorb_live(schedule *plan, task_reference answered, const reply *answer,
                          progress_made *out, error *err) {
    open_chunk *chunk = answered.chunk;
    double share_before = chunk->share_done;
    size_t records_before = chunk->records.count;
    out->cases = chunk->records.at[answered.record].facts.cases;
    if (answer->kind == REPLY_RESULT && out->cases.count == chunk->cases.count) {
        out->results = answer->body;
    } else {
        TRY(chunk_absorb(chunk, answered.record, answer, err));
        if (chunk->open_records > 0) {
            plan->chunks_done += chunk->share_done - share_before;
            TRY(enqueue(plan, chunk, answered.record, answered.record + 1, err));
            return enqueue(plan, chunk, records_before, chunk->records.count, err);
        }
        TRY(chunk_write_results(chunk, &plan->results, err));
        out->results = buffer_view(&plan->results);
    }
    plan->chunks_done += 1 - share_before;
    retire_chunk(plan, chunk);
    return STATUS_OK;
}

status schedule_absorb(schedule *plan, size_t rank, const reply *answer, progress_made *out,
                       error *err) {
    rank_state *own = &plan->ranks[rank];
    assert(answer->place < own->count);
    task_reference answered = own->held[answer->place];
    own->count--;
    for (size_t i = answer->place; i < own->count; i++) {
        own->held[i] = own->held[i + 1];
    }
    *out = (progress_made){.chunk = answered.chunk->number};
    status outcome = is_live(answered) ? absorb_live(plan, answered, answer, out, err) : STATUS_OK;
    release_reference(answered);
    TRY(outcome);
    if (answer->kind == REPLY_RETIRED && !own->is_retired) {
        own->is_retired = true;
        if (++plan->retired == plan->work.ranks) {
            return FAIL(err, STATUS_DEVICE, "no rank can go on: %s", answer->body.data);
        }
    }
    return list_rank(plan, rank, err);
}
