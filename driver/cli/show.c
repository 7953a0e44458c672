#include <stdio.h>

#include "driver/cli/chosen_cases.h"
#include "driver/cli/printing.h"
#include "driver/commands.h"

/* `sunder show` lists at most this many of the cases that are not ok. */
enum { MOST_LISTED = 10000 };

static status print_timings(run_record *run, size_t cases_done, error *err) {
    const run_totals *totals = &run->totals;
    size_t ranks = run->ranks.cases;
    printf("\nit started at %s, and ran for %.3g s on %zu rank%s:\n", run->started, totals->seconds,
           ranks, PLURAL(ranks));
    TRY(summary_print_table(&run->ranks, 0, ranks, err));
    if (totals->tasks == 0) {
        return STATUS_OK;
    }
    printf("\nranks were busy for %.4g s in all", totals->busy_seconds);
    if (totals->restarts > 0) {
        printf(", counting the time before %lld restart%s", (long long)totals->restarts,
               PLURAL(totals->restarts));
    }
    printf(cases_done > 1 ? ": %.3g s a case\n" : "\n",
           totals->busy_seconds / (double)MAX(cases_done, 1));
    return STATUS_OK;
}

static status print_run(chosen_cases *chosen, error *err) {
    const result_header *header = &chosen->stored.header;
    printf("\nmade by sunder %s:\n  %s\n", header->origin.version, header->origin.command_line);
    byte_view notices = notices_of_text(header->origin.notices);
    if (notices.size > 0) {
        printf("\nthe run gave these notices:\n");
        notices_print(stdout, "  ", notices);
    }
    if (chosen->stored.run.started) {
        TRY(print_timings(&chosen->stored.run, chosen->header.cases, err));
    }
    return flush_standard_output(err);
}

status run_show(invocation *call, error *err) {
    chosen_cases chosen;
    TRY(chosen_cases_open(call->mem, call->line, &chosen, err));
    bool as_json = option_value(call->line, OPTION_JSON) != NULL;
    bool is_overview = !as_json && !option_value(call->line, OPTION_CASE);
    if (!chosen.stored.file) {
        (void)fprintf(is_overview ? stdout : stderr, is_overview ? "%s\n\n" : "sunder: %s\n",
                      chosen_cases_progress(&chosen).message);
    }
    if (!is_overview) {
        notices_print(stderr, "sunder: ", notices_of_text(chosen.header.origin.notices));
    }
    sink printer = sink_json();
    if (!as_json) {
        TRY(sink_open_summary(call->mem, &chosen.header, MOST_LISTED, &printer, err));
    }
    TRY(chosen_cases_deliver(&chosen, &(sink_list){.at = &printer, .count = 1}, err));
    call->exit_status =
        chosen.stored.file || option_value(call->line, OPTION_CASE) ? 0 : EXIT_NOT_ALL_OK;
    return is_overview ? print_run(&chosen, err) : STATUS_OK;
}
