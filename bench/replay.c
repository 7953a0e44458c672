/* Simulates a run on many ranks: the real schedule, with replies and costs recorded on this
 * machine.
 *
 *     replay RANKS,... TASK_SECONDS COMMAND ... -o FILE
 *
 * A task is really done the first time that it comes up, and replayed after that. Of a large batch,
 * which must come from --vary, only some evenly spread chunks are done, and stand for the others.
 *
 * The master does one thing at a time. It is charged what the schedule and the writing of results
 * really take, TASK_SECONDS for each task, and the time of every byte on the network.
 *
 * For each number of ranks it prints that, the tasks, and three times in seconds: the whole run,
 * all tasks, and the master's work. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/key_set.h"
#include "driver/cluster/perform.h"
#include "driver/cluster/schedule.h"
#include "driver/cluster/worker_process.h"
#include "driver/store/result_writer.h"

enum { RECORDED_CHUNKS = 32 };

/* A modest cluster's network, and the longest sleep of a rank that waits
 * (driver/cluster/communicator.c). */
#define LATENCY 5e-6
#define BYTES_PER_SECOND 5e9
#define LONGEST_SLEEP 2e-3

typedef struct {
    arena mem;
    command_line *line;
    job_setup setup;
    device *dev;
    watchdog *timer;
    key_set *tasks;
    LIST(byte_view) replies; /* by task */
    double task_seconds;
    error *err;
} recorder;

typedef struct {
    size_t recorded, shift; /* the reply, and how far its cases are from this task's */
    double arrival;         /* of the reply at the master */
} flight;

typedef struct {
    flight held[TASKS_PER_RANK];
    size_t count;
    double free_at;
} pretend_rank;

typedef struct {
    recorder *tape;
    arena mem;
    workload work;
    size_t chunk_size;
    schedule *plan;
    pretend_rank *ranks;
    buffer *message;
    size_t tasks;
    double byte_seconds; /* to write results; 0 until it is measured */
    double now, busy, master_busy;
} simulation;

/* Each item of these lists is a case's number, `more` other numbers, and a span. */
static void shift_cases(byte_view list, size_t more, size_t by) {
    while (list.size > 0) {
        char *place = (char *)list.data;
        uint64_t shifted = bytes_get_u64(&list) + by;
        memcpy(place, &shifted, sizeof shifted);
        bytes_take(&list, more * sizeof(uint64_t));
        bytes_get_view(&list);
    }
}

static status record(recorder *tape, const task *given, byte_view key, size_t *index) {
    TRY(key_set_add(tape->tasks, key.data, key.size, index, tape->err));
    if (*index < tape->replies.count) {
        return STATUS_OK;
    }
    buffer *answer;
    TRY(buffer_new(&tape->mem, 1, &answer, tape->err));
    task_perform(&tape->setup, tape->dev, tape->timer, given, NULL, answer);
    reply got = reply_unpack(buffer_view(answer));
    if (got.kind != REPLY_RESULT && got.kind != REPLY_REPORTS) {
        return FAIL(tape->err, STATUS_INPUT, "a task failed: %s", got.body.data);
    }
    return PUSH(&tape->mem, tape->replies, tape->err, buffer_view(answer));
}

/* Moves the task in `message` to the recorded pack that stands for its own. */
static status look_up(simulation *s, flight *out) {
    task given = task_unpack(buffer_view(s->message));
    size_t chunk = given.cases.first / s->chunk_size;
    size_t model = chunk % RECORDED_CHUNKS * MAX(s->work.chunks / RECORDED_CHUNKS, 1);
    out->shift = (chunk - model) * s->chunk_size;
    given.cases.first -= out->shift;
    if (given.kind == TASK_MERGE) {
        shift_cases(given.body, 0, -out->shift);
    }
    uint64_t key[] = {given.kind, given.cases.first, given.cases.count, hash_bytes(given.body)};
    return record(s->tape, &given, (byte_view){.data = (char *)key, .size = sizeof key},
                  &out->recorded);
}

static void charge_master(simulation *s, double seconds) {
    s->now += seconds;
    s->master_busy += seconds;
}

/* Naps double, so one that has waited for some time may sleep for as long again. */
static double noticed(double arrival, double waiting_since) {
    double wait = fmax(arrival - waiting_since, 0);
    return waiting_since + wait + fmin(wait, LONGEST_SLEEP);
}

static status hand_out(simulation *s) {
    for (size_t rank;;) {
        double began = clock_cpu_seconds();
        TRY(schedule_take(s->plan, &rank, s->message, s->tape->err));
        charge_master(s, clock_cpu_seconds() - began);
        if (rank == NO_RANK) {
            return STATUS_OK;
        }
        charge_master(s, s->tape->task_seconds + (double)s->message->size / BYTES_PER_SECOND);
        pretend_rank *taker = &s->ranks[rank];
        flight *next = &taker->held[taker->count++];
        TRY(look_up(s, next));
        double seconds = reply_unpack(s->tape->replies.at[next->recorded]).seconds;
        taker->free_at =
            noticed(s->now + LATENCY, taker->free_at) + s->tape->task_seconds + seconds;
        next->arrival = taker->free_at + LATENCY;
        s->busy += seconds;
        s->tasks++;
    }
}

static size_t first_to_answer(const simulation *s) {
    size_t first = NO_RANK;
    for (size_t r = 0; r < s->work.ranks; r++) {
        if (s->ranks[r].count > 0 &&
            (first == NO_RANK || s->ranks[r].held[0].arrival < s->ranks[first].held[0].arrival)) {
            first = r;
        }
    }
    return first;
}

static void shift_reply(reply answer, size_t by) {
    if (answer.kind == REPLY_REPORTS) {
        shift_cases(answer.body, 0, by);
        shift_cases(answer.subtasks, 1, by);
    }
}

/* Really puts the results of one chunk through the journal and the outputs, over and over. */
static status time_writing(simulation *s, byte_view results) {
    enum { ENOUGH_BYTES = 200 << 20, ENOUGH_CHUNKS = 10000 };
    error *err = s->tape->err;
    result_writer *writer;
    TRY(result_writer_open(&s->mem, s->tape->line, &s->tape->setup, s->work.ranks, &writer, err));
    writer->is_complete = true;
    size_t chunks =
        MIN(MIN(ENOUGH_BYTES / results.size + 1, ENOUGH_CHUNKS), writer->records.chunks);
    double began = clock_seconds();
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        TRY(run_log_add_chunk(&writer->records, chunk, results, err));
        TRY(run_log_flush_next(&writer->records, &writer->out.sinks, err));
    }
    s->byte_seconds = (clock_seconds() - began) / (double)(chunks * results.size);
    return STATUS_OK;
}

static status take_in(simulation *s, size_t rank) {
    pretend_rank *giver = &s->ranks[rank];
    flight landed = giver->held[0];
    giver->held[0] = giver->held[1];
    giver->count--;
    byte_view bytes = s->tape->replies.at[landed.recorded];
    reply answer = reply_unpack(bytes);
    progress_made made;
    s->now = noticed(landed.arrival, s->now);
    shift_reply(answer, landed.shift);
    double began = clock_cpu_seconds();
    TRY(schedule_absorb(s->plan, rank, &answer, &made, s->tape->err));
    charge_master(s, clock_cpu_seconds() - began + (double)bytes.size / BYTES_PER_SECOND);
    shift_reply(answer, -landed.shift);
    if (made.results.size > 0) {
        TRY(s->byte_seconds == 0 ? time_writing(s, made.results) : STATUS_OK);
        charge_master(s, s->byte_seconds * (double)made.results.size);
    }
    return STATUS_OK;
}

static status simulate(simulation *s, size_t ranks) {
    const job_setup *setup = &s->tape->setup;
    error *err = s->tape->err;
    size_t wanted = schedule_chunk_size(setup->cases.count, ranks);
    s->chunk_size = setup->cases.count / setup_chunk_count(setup, wanted);
    size_t chunks = setup->cases.count / s->chunk_size;
    s->work =
        (workload){&setup->request.cases, {0, chunks * s->chunk_size}, setup->rows, chunks, ranks,
                   .time_limit = INFINITY};
    TRY(NEW(&s->mem, s->ranks, ranks, err));
    TRY(buffer_new(&s->mem, 1, &s->message, err));
    TRY(schedule_new(&s->mem, &s->work, &s->plan, err));
    TRY(hand_out(s));
    for (size_t rank; (rank = first_to_answer(s)) != NO_RANK;) {
        TRY(take_in(s, rank));
        TRY(hand_out(s));
    }
    printf("%zu %zu %g %g %g\n", ranks, s->tasks, s->now, s->busy, s->master_busy);
    return STATUS_OK;
}

static status load(recorder *tape, char **words) {
    arena *mem = &tape->mem;
    command_list commands = {0};
    device_request request;
    for (const job *const *next = JOBS; *next; next++) {
        command runs = {(*next)->name, "", .takes = TAKES(OPTION_CASE) - 1, .computes = *next};
        TRY(PUSH(mem, commands, tape->err, runs));
    }
    TRY(NEW(mem, tape->line, 1, tape->err));
    TRY(parse_command_line(mem, &commands, words, tape->line, tape->err));
    TRY(setup_from_files(mem, tape->line, &tape->setup, tape->err));
    TRY(read_device_options(tape->line, &request, tape->err));
    TRY(key_set_new(mem, 1, &tape->tasks, tape->err));
    TRY(watchdog_new(mem, &tape->timer, tape->err));
    return device_open(mem, &request, &tape->dev, tape->err);
}

int main(int argc, char **argv) {
    if (argc < 4) {
        (void)fprintf(stderr, "usage: replay RANKS,... TASK_SECONDS COMMAND ... -o FILE\n");
        return 2;
    }
    error err;
    recorder tape = {.task_seconds = strtod(argv[2], NULL), .err = &err};
    status outcome = load(&tape, argv + 2);
    for (char *next = argv[1]; outcome == STATUS_OK && *next; next += *next == ',') {
        simulation s = {.tape = &tape};
        outcome = simulate(&s, strtoul(next, &next, 10));
        arena_free(&s.mem);
    }
    if (outcome != STATUS_OK) {
        (void)fprintf(stderr, "replay: %s\n", err.message);
    }
    arena_free(&tape.mem);
    return outcome != STATUS_OK;
}
