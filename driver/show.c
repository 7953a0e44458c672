#include <stdio.h>

#include "driver/chosen_cases.h"
#include "driver/commands.h"
#include "io/summary.h"

static status print_run(stored_result *stored, error *err) {
    size_t ranks = stored->run.ranks.cases;
    printf("\nmade by sunder %s at %s, in %.3g s on %zu rank%s:\n  %s\n\n", stored->version,
           stored->run.started, stored->run.seconds, ranks, PLURAL(ranks), stored->command_line);
    TRY(summary_print_table(&stored->run.ranks, 0, ranks, err));
    return flush_standard_output(err);
}

status run_show(invocation *call, error *err) {
    chosen_cases chosen;
    TRY(chosen_cases_open(call->mem, call->line, &chosen, err));
    bool as_json = option_value(call->line, OPTION_JSON) != NULL;
    sink printer = sink_json();
    TRY(as_json ? STATUS_OK : sink_open_summary(call->mem, &chosen.header, &printer, err));
    TRY(chosen_cases_deliver(&chosen, &(sink_list){.at = &printer, .count = 1}, err));
    bool is_overview = !as_json && !option_value(call->line, OPTION_CASE);
    return is_overview ? print_run(&chosen.stored, err) : STATUS_OK;
}
