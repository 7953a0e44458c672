#include "driver/roster.h"

#include <limits.h>
#include <math.h>
#include <unistd.h>

#include "driver/commands.h"
#include "driver/team.h"
#include "io/sink.h"
#include "io/summary.h"

status roster_open_device(invocation *call, roster *out, error *err) {
    device_request request;
    TRY(read_device_options(call->line, &request, err));
    request.threads = request.threads > 0 ? request.threads : call->ranks->threads;
    request.rank_on_node = call->ranks->rank_on_node;
    return device_open(call->mem, &request, &out->dev, err);
}

/* A greeting is a status, whether there is a GPU, the host, and the device's name or else the
 * error. */
static status note_greeting(invocation *call, roster *all, size_t rank, span greeting, error *err) {
    status outcome = (status)span_get_u64(&greeting);
    all->ranks[rank].has_gpu = span_get_u64(&greeting);
    const char *host = span_get_text(&greeting);
    const char *text = span_get_text(&greeting);
    if (outcome != STATUS_OK) {
        return FAIL(err, outcome, "rank %zu on %s: %s", rank, host, text);
    }
    all->ranks[rank].host = arena_printf(call->mem, "%s", host);
    all->ranks[rank].device = arena_printf(call->mem, "%s", text);
    TRY(HAVE(all->ranks[rank].host, err));
    return HAVE(all->ranks[rank].device, err);
}

/* Takes every greeting, even after a failure, so that none is left in flight. */
static status collect_greetings(invocation *call, status outcome, buffer *greeting, roster *all,
                                error *err) {
    if (outcome == STATUS_OK) {
        outcome = NEW(call->mem, all->ranks, all->count, err);
    }
    for (size_t heard = 0, from = 0; heard < all->count; heard++) {
        if (heard > 0) {
            team_receive(call->ranks, &from, greeting);
        }
        if (outcome == STATUS_OK) {
            outcome = note_greeting(call, all, from, buffer_span(greeting), err);
        }
    }
    return outcome;
}

status roster_assemble(invocation *call, status so_far, roster *out, error *err) {
    out->count = call->ranks->size;
    status outcome = so_far;
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, HOST_NAME_MAX);
    buffer message = {0};
    buffer_put_u64(&message, outcome);
    buffer_put_u64(&message, outcome == STATUS_OK && device_is_gpu(out->dev));
    buffer_put_text(&message, host);
    buffer_put_text(&message, outcome == STATUS_OK ? device_name(out->dev) : err->message);
    if (call->ranks->rank == 0) {
        outcome = collect_greetings(call, outcome, &message, out, err);
        message.size = 0;
        buffer_put_u64(&message, outcome);
    } else {
        team_send(call->ranks, 0, &message);
    }
    team_broadcast(call->ranks, &message);
    if (call->ranks->rank != 0) {
        span verdict = buffer_span(&message);
        outcome = (status)span_get_u64(&verdict);
    }
    buffer_free(&message);
    return outcome;
}

status roster_table(arena *mem, const roster *all, bool with_work, result_view *out, error *err) {
    enum { RANK, HOST, DEVICE, TASKS, BUSY, COLUMNS };
    static const column COLUMN[COLUMNS] = {[RANK] = {"rank", .type = COLUMN_INTEGER},
                                           [HOST] = {"host", .type = COLUMN_TEXT},
                                           [DEVICE] = {"device", .type = COLUMN_TEXT},
                                           [TASKS] = {"tasks", .type = COLUMN_INTEGER},
                                           [BUSY] = {"busy_seconds", .type = COLUMN_REAL}};
    layout *shape;
    TRY(NEW(mem, shape, 1, err));
    TRY(layout_add_table(mem, shape, "run", err));
    for (size_t c = 0; c < (with_work ? COLUMNS : TASKS); c++) {
        TRY(layout_add_column(mem, shape, COLUMN[c], NULL, err));
    }
    result table;
    TRY(result_new(mem, shape, &table, err));
    for (; table.cases < all->count; table.cases++) {
        const rank_record *rank = &all->ranks[table.cases];
        result_put_integer(&table, RANK, (int64_t)table.cases);
        result_put_text(&table, HOST, rank->host);
        result_put_text(&table, DEVICE, rank->device);
        if (with_work) {
            result_put_integer(&table, TASKS, (int64_t)rank->tasks);
            result_put_real(&table, BUSY, round(rank->busy_seconds * 1e6) / 1e6);
        }
    }
    return result_as_view(mem, &table, out, err);
}

status run_devices(invocation *call, error *err) {
    if (call->line->operands.count > 0) {
        return FAIL(err, STATUS_INPUT, "devices takes no input, but got '%.60s'",
                    call->line->operands.at[0]);
    }
    roster all = {0};
    TRY(roster_assemble(call, roster_open_device(call, &all, err), &all, err));
    if (call->ranks->rank != 0) {
        return STATUS_OK;
    }
    result_view table;
    TRY(roster_table(call->mem, &all, false, &table, err));
    TRY(summary_print_table(&table, 0, all.count, err));
    return flush_standard_output(err);
}
