#include "driver/cluster/master.h"

#include <stdio.h>

#include "core/clock.h"
#include "driver/cli/progress.h"
#include "driver/cluster/stop.h"
#include "driver/cluster/team.h"
#include "jobs/execution/stream.h"

/* Open chunks are saved after this share of the time so far, within these bounds in seconds. So a
 * kill loses little of a run, and the many tasks that come and go in between are never written. */
#define CHECKPOINT_SHARE 0.05
#define SHORTEST_CHECKPOINT 0.5
#define LONGEST_CHECKPOINT 60.0

/* Looking for the outputs costs a request to the file system for each. */
#define SECONDS_BETWEEN_OUTPUT_CHECKS 1.0

enum { MOST_FAULTS_TOLD = 20 };

typedef struct {
    const run_parts *parts;
    team *ranks;
    logbook *book;
    schedule *plan;
    buffer *incoming;
    size_t tasks_done, faults;
    double checkpoint_due, output_check_due;
    bool has_told_of_journal;
    bool has_failed_between_tasks; /* so every open chunk is consistent, and may be saved */
    progress meter;
    error *err;
} master;

static status hand_out(master *m) {
    for (;;) {
        size_t rank;
        buffer message = {0};
        status outcome = schedule_take(m->plan, &rank, &message, m->err);
        if (outcome == STATUS_OK && rank != NO_RANK) {
            outcome = stream_supply(m->parts->setup, &message, m->err);
        }
        if (outcome != STATUS_OK || rank == NO_RANK) {
            buffer_free(&message);
            return outcome;
        }
        if (rank == 0) {
            engine_submit(m->parts->local, &message);
        } else {
            team_send(m->ranks, rank, &message);
        }
    }
}

/* Waits up to `seconds` for a reply from any rank. */
static bool next_reply(master *m, double seconds, size_t *from) {
    *from = 0;
    return team_poll(m->ranks, from, m->incoming) ||
           engine_collect(m->parts->local, seconds, m->incoming);
}

/* Of what the result will not show: it may be the hardware's fault, and the run gets over it. */
static void tell_of_fault(master *m, size_t from, const reply *answer, index_range cases) {
    static const char *const WHAT[] = {[REPLY_CRASHED] = "crashed",
                                       [REPLY_GPU_FULL] = "ran out of GPU memory",
                                       [REPLY_GPU_FAILED] = "handed back its task",
                                       [REPLY_RETRY_SERIALLY] = "goes on with one task at a time",
                                       [REPLY_RETIRED] = "takes no more tasks"};
    if (answer->kind >= COUNT_OF(WHAT) || !WHAT[answer->kind]) {
        return;
    }
    m->parts->all->ranks[from].faults++;
    if (m->faults++ < MOST_FAULTS_TOLD) {
        progress_clear(&m->meter);
        (void)fprintf(stderr, "sunder: rank %zu on %s %s, at %zu case%s from case %zu: %s\n%s",
                      from, m->parts->all->ranks[from].host, WHAT[answer->kind], cases.count,
                      PLURAL(cases.count), cases.first, answer->body.data,
                      m->faults == MOST_FAULTS_TOLD ? "sunder: further faults are only counted\n"
                                                    : "");
    }
}

/* With no file to write there is no later run to serve, and the summary needs only the start. */
static status keep_piece(master *m, size_t of_case, byte_view piece) {
    bool is_needed = piece.size > 0 && (stream_first_row(piece) == 0 ||
                                        sinks_keep_rows(&m->parts->account->out.sinks));
    return is_needed ? logbook_add_piece(m->book, of_case, piece, m->err) : STATUS_OK;
}

static status take_in(master *m, size_t from) {
    reply answer = reply_unpack(buffer_view(m->incoming));
    rank_record *rank = &m->parts->all->ranks[from];
    if (answer.kind == REPLY_SIGNALLED || answer.kind == REPLY_BROKE_OFF) {
        m->has_failed_between_tasks = true;
        return FAIL(m->err, answer.kind == REPLY_SIGNALLED ? STATUS_STOPPED : STATUS_SYSTEM,
                    "rank %zu on %s: %s", from, rank->host, answer.body.data);
    }
    rank->tasks++;
    rank->busy_seconds += answer.seconds;
    profile_add(&m->parts->all->costs, answer.costs);
    m->tasks_done++;
    progress_made made;
    TRY(schedule_absorb(m->plan, from, &answer, &made, m->err));
    tell_of_fault(m, from, &answer, made.cases);
    TRY(keep_piece(m, made.cases.first, answer.piece));
    return made.results.size > 0 ? logbook_add_chunk(m->book, made.chunk, made.results, m->err)
                                 : STATUS_OK;
}

static status save_open_chunks(master *m, error *err) {
    const run_parts *parts = m->parts;
    if (!parts->account->path) {
        return STATUS_OK;
    }
    for (open_chunk *chunk = schedule_open_chunks(m->plan); chunk; chunk = chunk->older) {
        TRY(logbook_add_checkpoint(m->book, chunk, err));
    }
    arena mem = {0};
    run_record run;
    status outcome = roster_record(&mem, parts->all, parts->account->before, &run, err);
    outcome = outcome == STATUS_OK ? logbook_add_run(m->book, &run, err) : outcome;
    arena_free(&mem);
    return outcome;
}

static status save_if_due(master *m) {
    if (clock_seconds() < m->checkpoint_due) {
        return STATUS_OK;
    }
    TRY(save_open_chunks(m, m->err));
    double now = clock_seconds();
    double interval = CHECKPOINT_SHARE * (now - m->parts->all->began);
    m->checkpoint_due = now + MIN(MAX(interval, SHORTEST_CHECKPOINT), LONGEST_CHECKPOINT);
    return STATUS_OK;
}

/* The loss of the journal alone does not stop the run, which can still finish its outputs. */
static status check_outputs_if_due(master *m) {
    const ledger *account = m->parts->account;
    if (clock_seconds() < m->output_check_due) {
        return STATUS_OK;
    }
    m->output_check_due = clock_seconds() + SECONDS_BETWEEN_OUTPUT_CHECKS;
    status outcome = output_watch_check(&account->watch, m->err);
    if (outcome != STATUS_OK) {
        m->has_failed_between_tasks = true;
    } else if (!m->has_told_of_journal && ledger_has_lost_journal(account)) {
        m->has_told_of_journal = true;
        progress_clear(&m->meter);
        (void)fprintf(stderr, "sunder: %s is gone: if this run stops, its work is lost\n",
                      account->path);
    }
    return outcome;
}

static progress_state state_of(const master *m) {
    return (progress_state){m->book->header.cases, m->book->finished_cases, m->tasks_done,
                            schedule_progress(m->plan)};
}

/* Outputs are written only while no reply waits, so that they never keep a rank from its work. */
static status direct(master *m) {
    ledger *account = m->parts->account;
    for (double nap = 0; !ledger_is_poured(account);) {
        TRY(stop_check(m->err));
        TRY(hand_out(m));
        TRY(save_if_due(m));
        TRY(check_outputs_if_due(m));
        progress_update(&m->meter, state_of(m));
        bool can_pour = logbook_can_pour(m->book);
        nap = can_pour ? 0 : team_next_nap(m->ranks, nap);
        size_t from;
        if (next_reply(m, nap, &from)) {
            TRY(take_in(m, from));
            nap = 0;
        } else if (can_pour) {
            TRY(logbook_pour_next(m->book, &account->out.sinks, m->err));
        }
    }
    return STATUS_OK;
}

static status prepare(master *m) {
    const job_setup *setup = m->parts->setup;
    const command_line *line = m->parts->call->line;
    arena *mem = m->parts->call->mem;
    workload work = {&setup->request.cases,   setup->cases,   setup->rows,
                     m->book->chunks,         m->ranks->size, setup->time_limit,
                     logbook_history(m->book)};
    TRY(schedule_new(mem, &work, &m->plan, m->err));
    TRY(buffer_new(mem, 1, &m->incoming, m->err));
    TRY(hand_out(m));
    m->checkpoint_due = clock_seconds() + SHORTEST_CHECKPOINT;
    m->meter = progress_start(option_value(line, OPTION_QUIET), option_value(line, OPTION_JSON),
                              state_of(m));
    return STATUS_OK;
}

/* Other failures may have left a chunk half changed, or be the journal's own. */
static status save_on_the_way_out(master *m, status outcome) {
    if (outcome == STATUS_STOPPED || outcome == STATUS_DEVICE || m->has_failed_between_tasks) {
        error later;
        bool is_saved = save_open_chunks(m, &later) == STATUS_OK &&
                        journal_sync(m->book->log, &later) == STATUS_OK;
        if (!is_saved) {
            (void)fprintf(stderr, "sunder: %s\n", later.message);
        }
    }
    return outcome;
}

/* A worker's goodbye is its last message. */
static void dismiss_workers(team *ranks) {
    buffer message = {0};
    for (size_t rank = 1; rank < ranks->size; rank++) {
        task_pack(&(task){.kind = TASK_STOP}, &message);
        team_send(ranks, rank, &message);
    }
    for (size_t left = ranks->size - 1, from; left > 0;) {
        team_receive(ranks, &from, &message);
        left -= reply_unpack(buffer_view(&message)).kind == REPLY_GOODBYE;
    }
    buffer_free(&message);
}

status master_loop(const run_parts *parts, error *err) {
    master m = {parts, parts->call->ranks, &parts->account->book, .err = err};
    status outcome = ledger_is_poured(parts->account) ? STATUS_OK : prepare(&m);
    if (outcome == STATUS_OK && m.plan) {
        outcome = save_on_the_way_out(&m, direct(&m));
    }
    progress_clear(&m.meter);
    dismiss_workers(m.ranks);
    return outcome;
}

void worker_loop(team *ranks, engine *local) {
    buffer passing = {0};
    bool has_told = false;
    for (double nap = 0;;) {
        size_t from;
        error stopping;
        if (team_poll(ranks, &from, &passing)) {
            if (task_unpack(buffer_view(&passing)).kind == TASK_STOP) {
                break;
            }
            engine_submit(local, &passing);
        } else if (!has_told && stop_check(&stopping) != STATUS_OK) {
            reply_pack_text(REPLY_SIGNALLED, 0, stopping.message, &passing);
            team_send(ranks, 0, &passing);
            has_told = true;
        } else if (engine_collect(local, nap = team_next_nap(ranks, nap), &passing)) {
            team_send(ranks, 0, &passing);
            nap = 0;
        }
    }
    reply_pack_text(REPLY_GOODBYE, 0, "", &passing);
    team_send(ranks, 0, &passing);
}
