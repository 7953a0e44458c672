#include <ctype.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/pages.h"
#include "driver/cli/printing.h"
#include "driver/cluster/communicator.h"
#include "driver/cluster/launcher.h"
#include "driver/cluster/stop.h"
#include "driver/cluster/worker_process.h"
#include "driver/commands.h"

/* A guess, not a measurement. If it is too short, srun reports another exit status, and the result
 * is not affected. */
#define SECONDS_FOR_OTHERS_TO_EXIT 1.0

#define DEVICE_OPTIONS (TAKES(OPTION_DEVICE) | TAKES(OPTION_THREADS) | TAKES(OPTION_LANES))
#define OUTPUT_OPTIONS (TAKES(OPTION_OUTPUT) | TAKES(OPTION_PLOT) | TAKES(OPTION_VIEW))
#define JOB_OPTIONS (TAKES(OPTION_CASE) - 1)

static const command TOOLS[] = {
    {.name = "show",
     .operands = " RESULT.h5",
     .summary = "summarise a result file: its cases, those that are not ok, and timings",
     .details = "With --case, it prints that case's scalars and tables instead. Of a run that has "
                "not\nfinished, it shows the cases that are done.\n",
     .examples = "  sunder show poses.h5\n"
                 "  sunder show poses.h5 --case 17\n",
     .takes = TAKES(OPTION_CASE) | TAKES(OPTION_JSON),
     .run = run_show},
    {.name = "export",
     .operands = " RESULT.h5 -o FILE",
     .summary = "write a result file as CSV, a picture, VTK, meshes or splines",
     .details = "It writes any format but .h5. A mesh or .json file holds one case, and a name "
                "with\n{case} in it gives a file for each. A .png shows one case among its inputs, "
                "or a scalar\nof a batch over its parameters.\n",
     .examples = "  sunder export poses.h5 -o poses.csv\n"
                 "  sunder export sums.h5 --case 17 -o sum.stl -o sum.png\n"
                 "  sunder export sums.h5 -o 'sum-{case}.stl'\n",
     .takes = OUTPUT_OPTIONS | TAKES(OPTION_CASE),
     .run = run_export},
    {.name = "merge",
     .operands = " SHARD.h5 ... -o RESULT.h5",
     .summary = "join the shards of a batch into the result that one run would give",
     .details =
         "The shards may come in any order. It names each that is missing, repeated, unfinished\n"
         "or of another batch, and then writes nothing.\n",
     .examples = "  sunder merge shards/*.h5 -o poses.h5\n",
     .takes = OUTPUT_OPTIONS | TAKES(OPTION_FORCE) | TAKES(OPTION_JSON),
     .run = run_merge},
    {.name = "devices",
     .operands = "",
     .summary = "list the host, device and vector width of every rank",
     .details = "Start it as you would start a job, to see what that job would run on.\n",
     .examples = "  sunder devices\n"
                 "  mpirun -n 4 sunder devices --device cpu\n",
     .takes = DEVICE_OPTIONS,
     .run = run_devices},
};

static status add_job(arena *mem, const job *added, command_list *commands, error *err) {
    char *operands = arena_text(mem, "", 0);
    for (size_t i = 0; job_needs_input(added, i) && operands; i++) {
        bool has_more = added->optional_inputs > 0 && !job_needs_input(added, i + 1);
        operands = arena_printf(mem, "%s %s%s", operands, added->inputs[i].name,
                                !has_more                    ? ""
                                : added->optional_inputs > 1 ? " ..."
                                                             : " [B]");
    }
    TRY(HAVE(operands, err));
    for (char *letter = operands; *letter; letter++) {
        *letter = (char)toupper((unsigned char)*letter);
    }
    return PUSH(mem, *commands, err,
                (command){added->name, operands, added->summary, added->details, added->examples,
                          JOB_OPTIONS, added, run_job});
}

static status list_commands(arena *mem, command_list *commands, error *err) {
    for (const job *const *next = JOBS; *next; next++) {
        TRY(add_job(mem, *next, commands, err));
    }
    for (size_t i = 0; i < COUNT_OF(TOOLS); i++) {
        TRY(PUSH(mem, *commands, err, TOOLS[i]));
    }
    return STATUS_OK;
}

static status inform(const command_list *commands, const command_line *line, error *err) {
    if (line->wants_version) {
        printf("sunder %s (%s CUDA%s)\n", SUNDER_VERSION,
               device_built_with_cuda() ? "with" : "without",
               communicator_built_with_mpi() ? "" : ", without MPI");
    } else if (line->wants_manual) {
        print_manual_page(commands);
    } else if (line->chosen) {
        print_command_help(line->chosen);
    } else {
        print_overview_help(commands);
    }
    return flush_standard_output(err);
}

/* Copies that are not one MPI job would all do the same work, and all but one would find the
 * output locked. */
static status refuse_lone_copies(const command_line *line, const communicator *ranks, error *err) {
    size_t copies = launcher_srun_copies();
    if (copies == 1 || ranks->size > 1 || option_value(line, OPTION_SHARD) ||
        option_value(line, OPTION_HELP)) {
        return STATUS_OK;
    }
    return FAIL(err, STATUS_INPUT,
                "srun started %zu copies that are not one MPI job: %s, or give each copy its own "
                "--shard and -o",
                copies,
                communicator_built_with_mpi() ? "use srun --mpi=pmix, or --mpi=pmi2 with MPICH"
                                              : WITHOUT_MPI_ADVICE);
}

static status dispatch(invocation *call, char **argv, error *err) {
    command_list commands = {0};
    command_line *line;
    TRY(list_commands(call->mem, &commands, err));
    TRY(NEW(call->mem, line, 1, err));
    status outcome = parse_command_line(call->mem, &commands, argv, line, err);
    if (outcome == STATUS_OK && strcmp(argv[0], WORKER_NAME) == 0) {
        worker_main(WORKER_CHANNELS, line, NULL);
        return STATUS_OK;
    }
    if (line->chosen && line->chosen->computes) {
        stop_listen();
    }
    /* Only commands that use devices use ranks, so a script under mpirun may call the others. They
     * join even on a bad command line, so that one rank reports it. */
    if (line->chosen && (line->chosen->takes & TAKES(OPTION_DEVICE))) {
        communicator_join(call->ranks);
        outcome = outcome == STATUS_OK ? refuse_lone_copies(line, call->ranks, err) : outcome;
    }
    TRY(outcome);
    call->line = line;
    if (!line->chosen || option_value(line, OPTION_HELP)) {
        return call->ranks->rank == 0 ? inform(&commands, line, err) : STATUS_OK;
    }
    if (call->ranks->rank == 0) {
        report_overridden_options(line);
    }
    return line->chosen->run(call, err);
}

int main(int argc, char **argv) {
    /* With these signals ignored, a closed pipe or a file size limit is an error to report, and
     * does not kill the process. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Whoever started this process may have left it unable to wait for children. */
    (void)signal(SIGCHLD, SIG_DFL);
    /* Many cluster file systems have no flock, and HDF5 before 1.10.7 has no call to do without. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);

    (void)argc;
    heap_in_huge_pages();
    communicator ranks = communicator_of_one_rank();
    arena mem = {0};
    invocation call = {.mem = &mem, .ranks = &ranks};
    error err;
    status outcome = dispatch(&call, argv, &err);
    if (outcome != STATUS_OK) {
        call.exit_status = call.exit_status != 0 ? call.exit_status : EXIT_BAD_INPUT;
        call.exit_status = outcome == STATUS_STOPPED ? EXIT_STOPPED : call.exit_status;
        if (ranks.rank == 0) {
            (void)fprintf(stderr, "sunder: %s\n", err.message);
        }
    }
    arena_free(&mem);
    communicator_finish(&ranks);
    /* A launcher ends the job when any rank fails, so only the one that finishes last may. srun
     * would report the signal with which it ended another, and not this status. */
    if (ranks.rank == 0 && ranks.size > 1 && call.exit_status != 0 && launcher_srun_copies() > 1) {
        clock_sleep(SECONDS_FOR_OTHERS_TO_EXIT);
    }
    return ranks.rank == 0 ? call.exit_status : 0;
}
