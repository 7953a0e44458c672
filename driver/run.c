/* A computing command from start to finish, on every rank. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "core/clock.h"
#include "driver/commands.h"
#include "driver/master.h"
#include "driver/team.h"

static void print_notices(const buffer *notices) {
    for (span left = buffer_span(notices); left.size > 0;) {
        span line = span_take(&left, strcspn(left.data, "\n") + 1);
        (void)fprintf(stderr, "sunder: %.*s", (int)line.size, line.data);
    }
}

static status prepare_on_master(invocation *call, job_setup *setup, ledger **book, error *err) {
    device_request unused;
    TRY(read_device_options(call->line, &unused, err));
    status outcome = setup_from_files(call->mem, call->line, setup, err);
    if (setup->request.notices) {
        print_notices(setup->request.notices);
    }
    TRY(outcome);
    return ledger_open(call->mem, call->line, setup, book, err);
}

/* Rank 0 reads the inputs and sends them on. If it cannot, it sends nothing. */
static status prepare(invocation *call, buffer *inputs, job_setup *setup, ledger **book,
                      error *err) {
    team *ranks = call->ranks;
    if (ranks->rank == 0) {
        status outcome = prepare_on_master(call, setup, book, err);
        if (outcome == STATUS_OK && ranks->size > 1) {
            setup_pack(setup, inputs);
        }
        team_broadcast(ranks, inputs);
        buffer_free(inputs);
        return outcome;
    }
    team_broadcast(ranks, inputs);
    if (inputs->size == 0) {
        return FAIL(err, STATUS_INPUT, "rank 0 refused the input");
    }
    return setup_from_pack(call->mem, call->line, buffer_span(inputs), setup, err);
}

static void announce(const run_parts *parts) {
    const ledger *book = parts->book;
    const roster *all = parts->all;
    if (option_value(parts->call->line, OPTION_QUIET)) {
        return;
    }
    if (book->earlier.file) {
        (void)fprintf(stderr, "sunder: this result is there already; --force computes it again\n");
        return;
    }
    size_t cases = book->header.cases;
    (void)fprintf(stderr, "sunder: %zu case%s on %zu rank%s; rank 0 has %s\n", cases, PLURAL(cases),
                  all->count, PLURAL(all->count), all->ranks[0].device);
    size_t on_gpu = 0;
    size_t odd = 0; /* a rank whose kind of device is not that of rank 0 */
    for (size_t r = 0; r < all->count; r++) {
        on_gpu += all->ranks[r].has_gpu;
        odd = all->ranks[r].has_gpu != all->ranks[0].has_gpu ? r : odd;
    }
    if (odd > 0) {
        (void)fprintf(stderr, "sunder: only %zu of the ranks have a GPU; rank %zu on %s has %s\n",
                      on_gpu, odd, all->ranks[odd].host, all->ranks[odd].device);
    }
    if (book->recorded > 0) {
        (void)fprintf(stderr, "sunder: going on from the %zu that an earlier run finished\n",
                      book->recorded_cases);
    }
}

static status conclude(const run_parts *parts, time_t began, double seconds, error *err) {
    char started[32];
    struct tm fields;
    (void)strftime(started, sizeof started, "%FT%TZ", gmtime_r(&began, &fields));
    run_record run = {.seconds = seconds, .started = started};
    ledger *book = parts->book;
    TRY(roster_table(parts->call->mem, parts->all, true, &run.ranks, err));
    TRY(ledger_close(book, &run, err));
    parts->call->exit_status = troubles_report(&book->seen);
    return STATUS_OK;
}

status run_job(invocation *call, error *err) {
    time_t began = time(NULL);
    double start = clock_seconds();
    buffer *inputs;
    job_setup *setup;
    roster all = {0};
    run_parts parts = {.call = call, .all = &all};
    TRY(buffer_new(call->mem, 1, &inputs, err));
    TRY(NEW(call->mem, setup, 1, err));
    parts.setup = setup;
    status outcome = prepare(call, inputs, setup, &parts.book, err);
    if (outcome == STATUS_OK) {
        outcome = roster_open_device(call, &all, err);
    }
    if (outcome == STATUS_OK) {
        outcome = engine_start(call->mem, setup, all.dev, &parts.local, err);
    }
    TRY(roster_assemble(call, outcome, &all, err));
    if (!parts.book) {
        worker_loop(call->ranks, parts.local);
        return STATUS_OK;
    }
    announce(&parts);
    call->exit_status = EXIT_BROKE_OFF;
    TRY(master_loop(&parts, err));
    return conclude(&parts, began, clock_seconds() - start, err);
}
