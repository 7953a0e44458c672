#include "driver/cluster/rank_table.h"

#include <limits.h>
#include <unistd.h>

#include "core/clock.h"
#include "driver/cli/printing.h"
#include "driver/cluster/communicator.h"
#include "driver/cluster/launcher.h"
#include "driver/commands.h"

rank_table rank_table_start(void) {
    return (rank_table){.started = run_time_text(time(NULL)), .began = clock_seconds()};
}

status rank_table_device_request(const invocation *call, device_request *out, error *err) {
    TRY(read_device_options(call->line, out, err));
    out->threads = out->threads > 0 ? out->threads : call->ranks->threads;
    out->stack_bytes = launcher_stack_bytes();
    out->turn = call->ranks->gpu_turn;
    return STATUS_OK;
}

/* A rank's handshake is a status, the digest of its command line, whether it has a GPU, its host,
 * and the device's name or else the error. */
static status note_handshake(invocation *call, rank_table *all, size_t rank, byte_view handshake,
                             error *err) {
    rank_record *own = &all->ranks[rank];
    status outcome = (status)bytes_get_u64(&handshake);
    bool agrees = bytes_get_u64(&handshake) == command_line_digest(call->line);
    own->is_gpu = bytes_get_u64(&handshake);
    const char *host = bytes_get_text(&handshake);
    const char *text = bytes_get_text(&handshake);
    if (!agrees) {
        return FAIL(err, STATUS_INPUT,
                    "rank %zu on %s has another command line than rank 0: the ranks of one MPI job "
                    "share one run, and may differ only in their devices",
                    rank, host);
    }
    if (outcome != STATUS_OK) {
        return FAIL(err, outcome, "rank %zu on %s: %s", rank, host, text);
    }
    TRY(HAVE(own->host = arena_printf(call->mem, "%s", host), err));
    return HAVE(own->device = arena_printf(call->mem, "%s", text), err);
}

/* Takes every handshake, even after a failure, so that none is left in flight. */
static status collect_handshakes(invocation *call, status outcome, buffer *handshake,
                                 rank_table *all, error *err) {
    if (outcome == STATUS_OK) {
        outcome = NEW(call->mem, all->ranks, all->count, err);
    }
    for (size_t received = 0, from = 0; received < all->count; received++) {
        if (received > 0) {
            communicator_receive(call->ranks, &from, handshake);
        }
        if (outcome == STATUS_OK) {
            outcome = note_handshake(call, all, from, buffer_view(handshake), err);
        }
    }
    return outcome;
}

status rank_table_assemble(invocation *call, status so_far, device_label own, rank_table *out,
                           error *err) {
    out->count = call->ranks->size;
    status outcome = so_far;
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, HOST_NAME_MAX);
    buffer message = {0};
    buffer_put_u64(&message, outcome);
    buffer_put_u64(&message, command_line_digest(call->line));
    buffer_put_u64(&message, own.is_gpu);
    buffer_put_text(&message, host);
    buffer_put_text(&message, outcome == STATUS_OK ? own.name : err->message);
    if (call->ranks->rank == 0) {
        outcome = collect_handshakes(call, outcome, &message, out, err);
        message.size = 0;
        buffer_put_u64(&message, outcome);
    } else {
        communicator_send(call->ranks, 0, &message);
    }
    communicator_broadcast(call->ranks, &message);
    if (call->ranks->rank != 0) {
        byte_view given_status = buffer_view(&message);
        outcome = (status)bytes_get_u64(&given_status);
    }
    buffer_free(&message);
    out->cpu_when_ready = clock_cpu_seconds();
    return outcome;
}

status rank_table_record(arena *mem, const rank_table *all, run_totals before, run_record *out,
                         error *err) {
    run_totals *totals = &out->totals;
    *out = (run_record){.started = all->started.text, .totals = before};
    totals->seconds = clock_seconds() - all->began;
    totals->master_cpu_seconds += clock_cpu_seconds() - all->cpu_when_ready;
    for (size_t r = 0; r < all->count; r++) {
        totals->busy_seconds += all->ranks[r].busy_seconds;
        totals->tasks += (int64_t)all->ranks[r].tasks;
    }
    return run_rank_table(mem, all->ranks, all->count, totals->seconds, &out->ranks, err);
}

static status label_own_device(const invocation *call, device_label *out, error *err) {
    device_request request;
    device *dev;
    TRY(rank_table_device_request(call, &request, err));
    TRY(device_open(call->mem, &request, &dev, err));
    *out = (device_label){device_name(dev), device_is_gpu(dev)};
    return STATUS_OK;
}

status run_devices(invocation *call, error *err) {
    if (call->line->operands.count > 0) {
        return FAIL(err, STATUS_INPUT, "devices takes no input, but got '%.60s'",
                    call->line->operands.at[0]);
    }
    rank_table all = {0};
    device_label own = {0};
    status outcome = label_own_device(call, &own, err);
    TRY(rank_table_assemble(call, outcome, own, &all, err));
    if (call->ranks->rank != 0) {
        return STATUS_OK;
    }
    result_view table;
    TRY(run_rank_table(call->mem, all.ranks, all.count, 0, &table, err));
    TRY(summary_print_table(&table, 0, all.count, err));
    return flush_standard_output(err);
}
