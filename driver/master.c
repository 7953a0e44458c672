#include "driver/master.h"

#include "driver/progress.h"
#include "driver/schedule.h"
#include "driver/team.h"

typedef struct {
    const run_parts *parts;
    team *ranks;
    schedule *plan;
    size_t *held; /* by rank: tasks that it has not answered */
    size_t in_flight, tasks_done;
    /* By the number of tasks held: a stack of ranks. One whose number has changed
     * is passed over. */
    LIST(size_t) holding[TASKS_PER_RANK];
    bool *listed[TASKS_PER_RANK];
    buffer *reply;
    progress meter;
    error *err;
} master;

static status set_held(master *m, size_t rank, size_t tasks) {
    m->in_flight += tasks - m->held[rank];
    m->held[rank] = tasks;
    if (tasks == TASKS_PER_RANK || m->listed[tasks][rank]) {
        return STATUS_OK;
    }
    m->listed[tasks][rank] = true;
    return PUSH(m->parts->call->mem, m->holding[tasks], m->err, rank);
}

/* An idle rank, or else one to prefetch to. Near the end of the work nothing is prefetched, since a
 * task waiting on one rank could have started on another. */
static bool choose_rank(master *m, size_t *rank) {
    for (size_t tasks = 0; tasks < TASKS_PER_RANK; tasks++) {
        size_t reserve = tasks > 0 ? m->ranks->size - 1 : 0;
        while (m->holding[tasks].count > 0 && schedule_ready(m->plan) > reserve) {
            *rank = m->holding[tasks].at[--m->holding[tasks].count];
            m->listed[tasks][*rank] = false;
            if (m->held[*rank] == tasks) {
                return true;
            }
        }
    }
    return false;
}

static status hand_out(master *m) {
    for (size_t rank; choose_rank(m, &rank);) {
        buffer task = {0};
        status outcome = schedule_take(m->plan, &task, m->err);
        if (outcome != STATUS_OK) {
            buffer_free(&task);
            return outcome;
        }
        if (rank == 0) {
            engine_submit(m->parts->local, &task);
        } else {
            team_send(m->ranks, rank, &task);
        }
        TRY(set_held(m, rank, m->held[rank] + 1));
    }
    return STATUS_OK;
}

/* Waits up to `seconds` for a reply from any rank. */
static bool next_reply(master *m, double seconds, size_t *from) {
    *from = 0;
    return engine_collect(m->parts->local, 0, m->reply) || team_poll(m->ranks, from, m->reply) ||
           engine_collect(m->parts->local, seconds, m->reply);
}

static status take_in(master *m, size_t from) {
    message reply = message_unpack(buffer_span(m->reply));
    rank_record *rank = &m->parts->all->ranks[from];
    rank->tasks++;
    rank->busy_seconds += reply.seconds;
    m->tasks_done++;
    TRY(set_held(m, from, m->held[from] - 1));
    if (reply.kind == REPLY_FAILED) {
        bool told = reply.body.size > 0;
        return FAIL(m->err, STATUS_SYSTEM, "rank %zu on %s: %.*s", from, rank->host,
                    told ? (int)reply.body.size : -1, told ? reply.body.data : "out of memory");
    }
    if (reply.kind == REPLY_FINISHED) {
        TRY(ledger_record(m->parts->book, reply.body, m->err));
    }
    return schedule_absorb(m->plan, &reply, m->err);
}

static progress_state state_of(const master *m) {
    const ledger *book = m->parts->book;
    return (progress_state){book->header.cases, book->recorded_cases, m->tasks_done,
                            schedule_progress(m->plan)};
}

/* Outputs are written only while no reply waits, so that they never keep a rank from its work. */
static status direct(master *m) {
    ledger *book = m->parts->book;
    double nap = 0;
    while (book->recorded < book->packs) {
        TRY(hand_out(m));
        progress_update(&m->meter, state_of(m));
        bool can_deliver = ledger_can_deliver(book);
        nap = can_deliver ? 0 : team_next_nap(m->ranks, nap);
        size_t from;
        if (next_reply(m, nap, &from)) {
            TRY(take_in(m, from));
            nap = 0;
        } else if (can_deliver) {
            TRY(ledger_deliver(book, m->err));
        }
    }
    return STATUS_OK;
}

static status prepare(master *m) {
    const run_parts *parts = m->parts;
    const command_line *line = parts->call->line;
    arena *mem = parts->call->mem;
    workload work = {&parts->setup->request.cases, parts->setup->rows, parts->book->packs,
                     parts->book->places};
    TRY(schedule_new(mem, &work, &m->plan, m->err));
    TRY(buffer_new(mem, 1, &m->reply, m->err));
    TRY(NEW(mem, m->held, m->ranks->size, m->err));
    for (size_t tasks = 0; tasks < TASKS_PER_RANK; tasks++) {
        TRY(NEW(mem, m->listed[tasks], m->ranks->size, m->err));
    }
    for (size_t rank = m->ranks->size; rank-- > 0;) {
        TRY(set_held(m, rank, 0));
    }
    m->meter = progress_start(option_value(line, OPTION_QUIET), option_value(line, OPTION_JSON),
                              state_of(m));
    return STATUS_OK;
}

/* After a failure, what the tasks in flight finish is still worth keeping. */
static void drain(master *m) {
    error later;
    m->err = &later;
    for (double nap = 0; m->in_flight > 0;) {
        size_t from;
        if (next_reply(m, nap = team_next_nap(m->ranks, nap), &from)) {
            (void)take_in(m, from);
        }
    }
    m->err = NULL;
}

status master_loop(const run_parts *parts, error *err) {
    master m = {.parts = parts, .ranks = parts->call->ranks, .err = err};
    status outcome = parts->book->earlier.file ? STATUS_OK : prepare(&m);
    if (outcome == STATUS_OK && m.plan) {
        outcome = direct(&m);
    }
    progress_clear(&m.meter);
    drain(&m);
    for (size_t rank = 1; rank < m.ranks->size; rank++) {
        buffer stop = {0};
        message_pack(&(message){.kind = TASK_STOP}, &stop);
        team_send(m.ranks, rank, &stop);
    }
    return outcome;
}

void worker_loop(team *ranks, engine *local) {
    buffer passing = {0};
    for (double nap = 0;;) {
        size_t from;
        if (team_poll(ranks, &from, &passing)) {
            if (message_unpack(buffer_span(&passing)).kind == TASK_STOP) {
                break;
            }
            engine_submit(local, &passing);
        } else if (engine_collect(local, nap = team_next_nap(ranks, nap), &passing)) {
            team_send(ranks, 0, &passing);
            nap = 0;
        }
    }
    buffer_free(&passing);
}
