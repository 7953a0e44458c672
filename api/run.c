/* Runs a command in the calling thread: its chunks in order, and each chunk's tasks depth first.
 *
 * The tasks, and what is done when one fails, are those of the program (jobs/execution/chunk.h). */
#include <math.h>

#include "api/context.h"
#include "api/request.h"
#include "api/result.h"
#include "core/clock.h"
#include "jobs/execution/chunk.h"
#include "jobs/execution/execute.h"
#include "jobs/execution/origin.h"
#include "jobs/execution/stream.h"

/* Progress is counted by chunks, so a large batch gets at least this many. The cases of a chunk
 * share launches, so a small batch is not cut into chunks of fewer than LEAST_CHUNK. */
enum { WANTED_CHUNKS = 32, LEAST_CHUNK = 64 };

typedef struct {
    sunder_context *context;
    const job_setup *setup;
    sunder_result *out;
    arena *mem;
    LIST(size_t) open_tasks; /* a stack of the records of the chunk in hand */
    buffer *task_bytes, *reply_bytes;
    error *err;
} local_run;

/* Leaves the reply in `reply_bytes`. A failure that is not the whole run's becomes a reply too. */
static status execute_record(local_run *r, const open_chunk *chunk, size_t index) {
    device *dev;
    TRY(context_poll(r->context, r->err));
    TRY(chunk_write_task(chunk, index, r->task_bytes, r->err));
    TRY(stream_supply(r->setup, r->task_bytes, r->err));
    task given = task_unpack(buffer_view(r->task_bytes));
    TRY(context_device(r->context, given.is_cpu_only, &dev, r->err));

    arena mem = {0};
    reply answer;
    double began = clock_seconds();
    r->context->deadline = began + given.time_left;
    status outcome = task_execute(&mem, r->setup, dev, &given, &answer, r->err);
    r->context->deadline = INFINITY;
    double seconds = clock_seconds() - began;
    if (outcome == STATUS_OK) {
        answer.seconds = seconds;
        reply_pack(&answer, r->reply_bytes);
    }
    arena_free(&mem);
    r->out->run.totals.tasks++;
    if (seconds >= given.time_left && !r->context->is_cancelled) {
        reply_pack_text(REPLY_TIMED_OUT, seconds, "", r->reply_bytes);
    } else if (outcome != STATUS_OK) {
        reply_kind blame = reply_for_failure(outcome, dev);
        if (blame == REPLY_BROKE_OFF) {
            return outcome;
        }
        reply_pack_text(blame, seconds, r->err->message, r->reply_bytes);
    }
    return buffer_check(r->reply_bytes, r->err);
}

/* Appends packed results: those of whole cases, or rows of a streamed table. */
static status append_packed(local_run *r, byte_view packed) {
    arena scratch = {0};
    status outcome = STATUS_OK;
    while (outcome == STATUS_OK && packed.size > 0) {
        result_view cases;
        outcome = result_unpack(&scratch, &r->out->schema, &packed, &cases, r->err);
        if (outcome == STATUS_OK) {
            outcome = result_append(&r->out->data, &cases, r->err);
        }
    }
    arena_free(&scratch);
    return outcome;
}

/* Takes in the reply to a task, and stacks the tasks that it adds so that the first is on top. */
static status absorb_reply(local_run *r, open_chunk *chunk, size_t index, reply answer) {
    size_t before = chunk->records.count;
    if (answer.piece.size > 0) {
        bytes_take(&answer.piece, STREAM_FIRST_ROW_BYTES);
        TRY(append_packed(r, answer.piece));
    }
    TRY(chunk_absorb(chunk, index, &answer, r->err));
    for (size_t added = chunk->records.count; added-- > before;) {
        TRY(PUSH(r->mem, r->open_tasks, r->err, added));
    }
    return STATUS_OK;
}

static status run_chunk(local_run *r, open_chunk *chunk, size_t chunks) {
    r->open_tasks.count = 0;
    TRY(chunk_start(chunk, r->err));
    TRY(PUSH(r->mem, r->open_tasks, r->err, 0));
    while (r->open_tasks.count > 0) {
        size_t index = r->open_tasks.at[r->open_tasks.count - 1];
        if (chunk->records.at[index].facts.state != RECORD_OPEN) {
            r->open_tasks.count--;
            continue;
        }
        TRY(execute_record(r, chunk, index));
        reply answer = reply_unpack(buffer_view(r->reply_bytes));
        if (answer.kind == REPLY_RESULT &&
            chunk->records.at[index].facts.cases.count == chunk->cases.count) {
            return append_packed(r, answer.body);
        }
        TRY(absorb_reply(r, chunk, index, answer));
        r->context->done = MIN(((double)chunk->number + chunk->share_done) / (double)chunks, 1);
    }
    TRY(chunk_write_results(chunk, r->reply_bytes, r->err));
    return append_packed(r, buffer_view(r->reply_bytes));
}

/* A streamed case that fails late has left rows behind, which its count of 0 does not cover. */
static void drop_uncounted_rows(result *data, size_t *counted) {
    size_t counts = schema_first_column(data->schema, 1);
    *counted += (size_t)((const int64_t *)data->columns[counts].data)[data->cases - 1];
    for (size_t c = counts + 1; c < data->schema->columns.count; c++) {
        const column *of = &data->schema->columns.at[c];
        data->columns[c].size = *counted * column_values_per_row(of) * column_value_size(of);
    }
}

static status run_chunks(local_run *r) {
    const job_setup *setup = r->setup;
    const batch *all = &setup->request.cases;
    bool is_streamed = schema_is_streamed(&setup->kept);
    size_t wanted = MAX(setup->cases.count / WANTED_CHUNKS, MIN(setup->cases.count, LEAST_CHUNK));
    size_t chunks = is_streamed ? setup->cases.count : setup_chunk_count(setup, wanted);
    byte_view rows = setup->rows->bytes;
    size_t row = 0;
    size_t streamed_rows = 0;
    for (size_t number = 0; number < chunks; number++) {
        open_chunk chunk = {.all = all, .time_limit = setup->time_limit, .number = number};
        chunk.cases = range_piece_of(setup->cases, chunks, number);
        chunk.rows = batch_rows_of(all, &rows, &row, chunk.cases.first, chunk.cases.count);
        status outcome = run_chunk(r, &chunk, chunks);
        chunk_free(&chunk);
        TRY(outcome);
        if (is_streamed) {
            drop_uncounted_rows(&r->out->data, &streamed_rows);
        }
        r->context->done = (double)(number + 1) / (double)chunks;
    }
    r->context->next_report = 0;
    return context_poll(r->context, r->err);
}

static status compute(arena *mem, sunder_context *context, const command_call *call,
                      sunder_result *out, error *err) {
    double began = clock_seconds();
    job_setup setup;
    local_run r = {.context = context, .setup = &setup, .out = out, .mem = mem, .err = err};
    out->started = run_time_text(time(NULL));
    TRY(setup_from_call(mem, call, &setup, err));
    result_header header = {.schema = &setup.kept, .cases = setup.cases.count, .part = setup.part};
    TRY(describe_origin(mem, &setup, &header.origin, err));
    header.origin.command_line = "";
    TRY(result_take_header(out, &header, err));
    TRY(HAVE(out->device = arena_printf(&out->mem, "%s", device_name(context->dev)), err));
    TRY(buffer_new(mem, 1, &r.task_bytes, err));
    TRY(buffer_new(mem, 1, &r.reply_bytes, err));
    TRY(run_chunks(&r));
    out->run.totals.seconds = out->run.totals.busy_seconds = clock_seconds() - began;
    return STATUS_OK;
}

static status run_command(sunder_context *context, const char *command, command_call call,
                          sunder_result **out, error *err) {
    static const sunder_arguments NO_ARGUMENTS;
    REQUIRE_POINTER(out, err);
    *out = NULL;
    REQUIRE_POINTER(context, err);
    REQUIRE_POINTER(command, err);
    call.kind = job_find(command);
    call.model_count = call.models ? call.model_count : 0;
    call.arguments = call.arguments ? call.arguments : &NO_ARGUMENTS;
    if (!call.kind) {
        return FAIL(err, STATUS_INPUT, "there is no command '%.60s'", command);
    }
    TRY(context_acquire(context, err));
    call.stop = context->request.stop;
    arena mem = {0};
    status outcome = result_object_new(out, err);
    if (outcome == STATUS_OK) {
        outcome = compute(&mem, context, &call, *out, err);
    }
    arena_free(&mem);
    context_release(context);
    return result_keep_if_ok(outcome, out);
}

sunder_status sunder_run(sunder_context *context, const char *command,
                         const sunder_model *const *models, size_t count,
                         const sunder_arguments *arguments, sunder_result **out) {
    api_call call;
    call_begin(&call);
    command_call given = {.models = models, .model_count = count, .arguments = arguments};
    sunder_status outcome = call_end(&call, run_command(context, command, given, out, &call.err));
    return outcome == SUNDER_OK ? result_judge_cases(*out) : outcome;
}
