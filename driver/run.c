/* A computing command from start to finish, on every rank. */
#include <stdio.h>

#include "core/clock.h"
#include "driver/cli/printing.h"
#include "driver/cluster/communicator.h"
#include "driver/cluster/launcher.h"
#include "driver/cluster/master.h"
#include "driver/cluster/stop.h"
#include "driver/commands.h"

/* Copies that are not one MPI job would all do the same work, and all but one would find the output
 * locked. */
static status refuse_foreign_mpiexec(const invocation *call, error *err) {
    size_t copies = launcher_mpiexec_copies();
    if (copies == 1 || call->ranks->size > 1 || option_value(call->line, OPTION_SHARD)) {
        return STATUS_OK;
    }
    return FAIL(err, STATUS_INPUT, "mpiexec started %zu copies that are not one MPI job: %s",
                copies,
                communicator_built_with_mpi()
                    ? "use the mpiexec of the MPI library that sunder was built with"
                    : WITHOUT_MPI_ADVICE);
}

static status prepare_on_master(run_parts *parts, job_setup *setup, error *err) {
    const invocation *call = parts->call;
    device_request unused;
    TRY(refuse_foreign_mpiexec(call, err));
    TRY(read_device_options(call->line, &unused, err));
    status outcome = setup_from_files(call->mem, call->line, setup, err);
    if (setup->request.notices) {
        notices_print(stderr, "sunder: ", buffer_view(setup->request.notices));
    }
    TRY(outcome);
    parts->setup = setup;
    return result_writer_open(call->mem, call->line, setup, call->ranks->size, &parts->writer, err);
}

/* Rank 0 reads the inputs and broadcasts them. If it cannot read them, it broadcasts nothing. Every
 * rank keeps the inputs, for each worker that it starts. */
static status share_inputs(run_parts *parts, job_setup *setup, buffer *inputs, error *err) {
    communicator *ranks = parts->call->ranks;
    status outcome = ranks->rank == 0 ? prepare_on_master(parts, setup, err) : STATUS_OK;
    if (ranks->rank == 0 && outcome == STATUS_OK && ranks->uses_mpi) {
        setup_pack(setup, inputs);
    }
    communicator_broadcast(ranks, inputs);
    if (ranks->rank != 0 && inputs->size == 0) {
        return FAIL(err, STATUS_INPUT, "rank 0 refused the input");
    }
    return outcome;
}

static status start_worker(run_parts *parts, byte_view inputs, device_label *label, error *err) {
    const invocation *call = parts->call;
    worker_plan plan = {.line = call->line,
                        .loaded = call->ranks->uses_mpi ? NULL : parts->setup,
                        .inputs = inputs};
    TRY(rank_table_device_request(call, &plan.config.request, err));
    /* These options concern the time or memory of one task, which a second task would distort. */
    plan.config.one_at_a_time = option_value(call->line, OPTION_TIME_LIMIT) ||
                                option_value(call->line, OPTION_MEMORY) ||
                                option_value(call->line, OPTION_PROFILE);
    return worker_start(call->mem, &plan, &parts->local, label, err);
}

static void announce(const run_parts *parts) {
    const result_writer *writer = parts->writer;
    const rank_table *all = parts->all;
    if (option_value(parts->call->line, OPTION_QUIET)) {
        return;
    }
    if (writer->out.earlier.file) {
        (void)fprintf(stderr, "sunder: this result is there already; --force computes it again\n");
        return;
    }
    size_t cases = writer->header.cases;
    (void)fprintf(stderr, "sunder: %zu case%s on %zu rank%s; rank 0 has %s\n", cases, PLURAL(cases),
                  all->count, PLURAL(all->count), all->ranks[0].device);
    size_t on_gpu = 0;
    size_t odd = 0; /* a rank whose kind of device is not that of rank 0 */
    for (size_t r = 0; r < all->count; r++) {
        on_gpu += all->ranks[r].is_gpu;
        odd = all->ranks[r].is_gpu != all->ranks[0].is_gpu ? r : odd;
    }
    if (odd > 0) {
        (void)fprintf(stderr, "sunder: only %zu of the ranks have a GPU; rank %zu on %s has %s\n",
                      on_gpu, odd, all->ranks[odd].host, all->ranks[odd].device);
    }
    if (writer->is_resumed) {
        (void)fprintf(stderr, "sunder: going on from the %zu that an earlier run finished%s\n",
                      writer->records.finished_cases,
                      writer->records.checkpoints.count > 0 ? ", and from its unfinished work"
                                                            : "");
    }
}

static status compute_and_write(const run_parts *parts, error *err) {
    run_record run;
    TRY(master_loop(parts, err));
    TRY(rank_table_record(parts->call->mem, parts->all, parts->writer->before, &run, err));
    return result_writer_close(parts->writer, &run, err);
}

/* The workers have reported their stages. Rank 0 adds its own. */
static void print_profile(rank_table *all) {
    buffer text = {0};
    profile_stage(&all->costs, "start and read")->host_seconds += all->cpu_when_ready;
    profile_stage(&all->costs, "schedule and write")->host_seconds +=
        clock_cpu_seconds() - all->cpu_when_ready;
    profile_describe(&all->costs, &text);
    (void)fwrite(text.data, 1, text.size, stderr);
    buffer_free(&text);
}

static status run_as_master(const run_parts *parts, error *err) {
    const result_writer *writer = parts->writer;
    announce(parts);
    status outcome = compute_and_write(parts, err);
    if (outcome != STATUS_OK) {
        result_writer_describe_saved_work(writer, err);
    }
    TRY(outcome);
    if (option_value(parts->call->line, OPTION_PROFILE)) {
        print_profile(parts->all);
    }
    parts->call->exit_status = failure_summary_report(&writer->out.seen);
    return STATUS_OK;
}

static status run_on_this_rank(invocation *call, error *err) {
    rank_table all = rank_table_start();
    run_parts parts = {.call = call, .all = &all};
    buffer *inputs;
    job_setup *setup;
    device_label own = {0};
    TRY(buffer_new(call->mem, 1, &inputs, err));
    TRY(NEW(call->mem, setup, 1, err));
    status outcome = share_inputs(&parts, setup, inputs, err);
    if (outcome == STATUS_OK) {
        outcome = start_worker(&parts, buffer_view(inputs), &own, err);
    }
    TRY(rank_table_assemble(call, outcome, own, &all, err));
    if (!parts.writer) {
        relay_loop(call->ranks, parts.local);
        return STATUS_OK;
    }
    call->exit_status = EXIT_BROKE_OFF;
    return run_as_master(&parts, err);
}

static int exit_status_of(const invocation *call, status outcome) {
    if (outcome == STATUS_STOPPED) {
        return EXIT_STOPPED;
    }
    return outcome != STATUS_OK && call->exit_status == 0 ? EXIT_BAD_INPUT : call->exit_status;
}

status run_job(invocation *call, error *err) {
    status outcome = run_on_this_rank(call, err);
    if (call->ranks->rank == 0) {
        status_file_write(exit_status_of(call, outcome));
    }
    return outcome;
}
