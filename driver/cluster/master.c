#include "driver/cluster/master.h"

#include <stdio.h>

#include "core/clock.h"
#include "driver/cli/progress.h"
#include "driver/cluster/communicator.h"
#include "driver/cluster/stop.h"
#include "jobs/execution/stream.h"

/* Open chunks are saved after this share of the time so far, within these bounds in seconds. So a
 * kill loses little of a run, and the many tasks that come and go in between are never written. */
#define CHECKPOINT_SHARE 0.05
#define SHORTEST_CHECKPOINT 0.5
#define LONGEST_CHECKPOINT 60.0

/* Looking for the outputs costs a request to the file system for each. */
#define SECONDS_BETWEEN_OUTPUT_CHECKS 1.0

/* Further faults are only counted, so that a failing node cannot flood the log. */
enum { MOST_FAULTS_REPORTED = 20 };

typedef struct {
    const run_parts *parts;
    communicator *ranks;
    run_log *records;
    schedule *plan;
    buffer *incoming;
    size_t tasks_done, faults;
    double checkpoint_due, output_check_due;
    bool has_reported_lost_journal;
    bool has_failed_between_tasks; /* so every open chunk is consistent, and may be saved */
    progress meter;
    error *err;
} master;

static status dispatch_tasks(master *m) {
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
            worker_submit(m->parts->local, &message);
        } else {
            communicator_send(m->ranks, rank, &message);
        }
    }
}

/* Waits up to `seconds` for a reply from any rank. */
static bool next_reply(master *m, double seconds, size_t *from) {
    *from = 0;
    return communicator_poll(m->ranks, from, m->incoming) ||
           worker_collect(m->parts->local, seconds, m->incoming);
}

/* Reports a fault that the result will not show, because the run gets over it. The hardware may be
 * to blame, so the user should know. */
static void report_fault(master *m, size_t from, const reply *answer, index_range cases) {
    static const char *const WHAT[] = {[REPLY_CRASHED] = "crashed",
                                       [REPLY_GPU_FULL] = "ran out of GPU memory",
                                       [REPLY_GPU_FAILED] = "handed back its task",
                                       [REPLY_RETRY_SERIALLY] = "goes on with one task at a time",
                                       [REPLY_RETIRED] = "takes no more tasks"};
    if (answer->kind >= COUNT_OF(WHAT) || !WHAT[answer->kind]) {
        return;
    }
    m->parts->all->ranks[from].faults++;
    if (m->faults++ < MOST_FAULTS_REPORTED) {
        progress_clear(&m->meter);
        (void)fprintf(
            stderr, "sunder: rank %zu on %s %s, at %zu case%s from case %zu: %s\n%s", from,
            m->parts->all->ranks[from].host, WHAT[answer->kind], cases.count, PLURAL(cases.count),
            cases.first, answer->body.data,
            m->faults == MOST_FAULTS_REPORTED ? "sunder: further faults are only counted\n" : "");
    }
}

/* Saves rows of a streamed table. With no file to write there is no later run to resume, and the
 * summary needs only the first rows. */
static status keep_piece(master *m, size_t of_case, byte_view piece) {
    bool is_needed = piece.size > 0 && (stream_first_row(piece) == 0 ||
                                        sinks_keep_rows(&m->parts->writer->out.sinks));
    return is_needed ? run_log_add_piece(m->records, of_case, piece, m->err) : STATUS_OK;
}

static status take_reply(master *m, size_t from) {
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
    report_fault(m, from, &answer, made.cases);
    TRY(keep_piece(m, made.cases.first, answer.piece));
    return made.results.size > 0 ? run_log_add_chunk(m->records, made.chunk, made.results, m->err)
                                 : STATUS_OK;
}

static status save_open_chunks(master *m, error *err) {
    const run_parts *parts = m->parts;
    if (!parts->writer->path) {
        return STATUS_OK;
    }
    for (open_chunk *chunk = schedule_open_chunks(m->plan); chunk; chunk = chunk->older) {
        TRY(run_log_add_checkpoint(m->records, chunk, err));
    }
    arena mem = {0};
    run_record run;
    status outcome = rank_table_record(&mem, parts->all, parts->writer->before, &run, err);
    outcome = outcome == STATUS_OK ? run_log_add_run(m->records, &run, err) : outcome;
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
    const result_writer *writer = m->parts->writer;
    if (clock_seconds() < m->output_check_due) {
        return STATUS_OK;
    }
    m->output_check_due = clock_seconds() + SECONDS_BETWEEN_OUTPUT_CHECKS;
    status outcome = output_watch_check(&writer->watch, m->err);
    if (outcome != STATUS_OK) {
        m->has_failed_between_tasks = true;
    } else if (!m->has_reported_lost_journal && result_writer_has_lost_journal(writer)) {
        m->has_reported_lost_journal = true;
        progress_clear(&m->meter);
        (void)fprintf(stderr, "sunder: %s is gone: if this run stops, its work is lost\n",
                      writer->path);
    }
    return outcome;
}

static progress_state state_of(const master *m) {
    return (progress_state){m->records->header.cases, m->records->finished_cases, m->tasks_done,
                            schedule_progress(m->plan)};
}

/* Outputs are written only while no reply waits, so that they never keep a rank from its work. */
static status schedule_until_done(master *m) {
    result_writer *writer = m->parts->writer;
    for (double interval = 0; !result_writer_is_flushed(writer);) {
        TRY(stop_if_signalled(m->err));
        TRY(dispatch_tasks(m));
        TRY(save_if_due(m));
        TRY(check_outputs_if_due(m));
        progress_update(&m->meter, state_of(m));
        bool can_flush = run_log_can_flush(m->records);
        interval = can_flush ? 0 : communicator_next_sleep(m->ranks, interval);
        size_t from;
        if (next_reply(m, interval, &from)) {
            TRY(take_reply(m, from));
            interval = 0;
        } else if (can_flush) {
            TRY(run_log_flush_next(m->records, &writer->out.sinks, m->err));
        }
    }
    return STATUS_OK;
}

static status prepare(master *m) {
    const job_setup *setup = m->parts->setup;
    const command_line *line = m->parts->call->line;
    arena *mem = m->parts->call->mem;
    workload work = {&setup->request.cases,      setup->cases,   setup->rows,
                     m->records->chunks,         m->ranks->size, setup->time_limit,
                     run_log_history(m->records)};
    TRY(schedule_new(mem, &work, &m->plan, m->err));
    TRY(buffer_new(mem, 1, &m->incoming, m->err));
    TRY(dispatch_tasks(m));
    m->checkpoint_due = clock_seconds() + SHORTEST_CHECKPOINT;
    m->meter = progress_start(option_value(line, OPTION_QUIET), option_value(line, OPTION_JSON),
                              state_of(m));
    return STATUS_OK;
}

/* Saves the open chunks after a stop, a device's failure or a failure between tasks. Any other
 * failure may have left a chunk half changed, or be the journal's own. */
static status save_after_failure(master *m, status outcome) {
    if (outcome == STATUS_STOPPED || outcome == STATUS_DEVICE || m->has_failed_between_tasks) {
        error later;
        bool is_saved = save_open_chunks(m, &later) == STATUS_OK &&
                        journal_sync(m->records->log, &later) == STATUS_OK;
        if (!is_saved) {
            (void)fprintf(stderr, "sunder: %s\n", later.message);
        }
    }
    return outcome;
}

/* Tells the other ranks to stop, and waits for the last message of each, REPLY_GOODBYE. */
static void stop_other_ranks(communicator *ranks) {
    buffer message = {0};
    for (size_t rank = 1; rank < ranks->size; rank++) {
        task_pack(&(task){.kind = TASK_STOP}, &message);
        communicator_send(ranks, rank, &message);
    }
    for (size_t left = ranks->size - 1, from; left > 0;) {
        communicator_receive(ranks, &from, &message);
        left -= reply_unpack(buffer_view(&message)).kind == REPLY_GOODBYE;
    }
    buffer_free(&message);
}

status master_loop(const run_parts *parts, error *err) {
    master m = {.parts = parts,
                .ranks = parts->call->ranks,
                .records = &parts->writer->records,
                .err = err};
    status outcome = result_writer_is_flushed(parts->writer) ? STATUS_OK : prepare(&m);
    if (outcome == STATUS_OK && m.plan) {
        outcome = save_after_failure(&m, schedule_until_done(&m));
    }
    progress_clear(&m.meter);
    stop_other_ranks(m.ranks);
    return outcome;
}

void relay_loop(communicator *ranks, worker_process *local) {
    buffer message = {0};
    bool has_reported_stop = false;
    for (double interval = 0;;) {
        size_t from;
        error stopping;
        if (communicator_poll(ranks, &from, &message)) {
            if (task_unpack(buffer_view(&message)).kind == TASK_STOP) {
                break;
            }
            worker_submit(local, &message);
        } else if (!has_reported_stop && stop_if_signalled(&stopping) != STATUS_OK) {
            reply_pack_text(REPLY_SIGNALLED, 0, stopping.message, &message);
            communicator_send(ranks, 0, &message);
            has_reported_stop = true;
        } else if (worker_collect(local, interval = communicator_next_sleep(ranks, interval),
                                  &message)) {
            communicator_send(ranks, 0, &message);
            interval = 0;
        }
    }
    reply_pack_text(REPLY_GOODBYE, 0, "", &message);
    communicator_send(ranks, 0, &message);
}
