#include <stdio.h>

#include "driver/commands.h"
#include "driver/ledger.h"
#include "io/file.h"
#include "io/result_file.h"
#include "io/summary.h"

static status print_run(stored_result *stored, error *err) {
    size_t ranks = stored->run.ranks.cases;
    printf("\nmade by sunder %s at %s, in %.3g s on %zu rank%s:\n  %s\n\n", stored->version,
           stored->run.started, stored->run.seconds, ranks, PLURAL(ranks), stored->command_line);
    TRY(summary_print_table(&stored->run.ranks, 0, ranks, err));
    return flush_standard_output(err);
}

static status open_result(arena *mem, const char *path, stored_result *out, error *err) {
    const char *journal_path = ledger_journal_path(mem, path);
    TRY(HAVE(journal_path, err));
    if (!file_exists(path) && file_exists(journal_path)) {
        return FAIL(
            err, STATUS_INPUT,
            "%s: its run has not finished; if it has stopped, the same command goes on from %s",
            path, journal_path);
    }
    return result_file_open(mem, path, out, err);
}

status run_show(invocation *call, error *err) {
    const command_line *line = call->line;
    if (line->operands.count != 1) {
        return FAIL(err, STATUS_INPUT, "show takes one result file: sunder show RESULT.h5");
    }
    stored_result stored;
    TRY(open_result(call->mem, line->operands.at[0], &stored, err));
    result_header shown = stored.header;
    size_t first = 0;
    const char *one = option_value(line, OPTION_CASE);
    if (one) {
        TRY_AT(number_parse_count(one, 0, MAX(shown.cases, 1) - 1, &first, err), err, "--case: ");
        shown.cases = 1;
    }
    bool as_json = option_value(line, OPTION_JSON) != NULL;
    sink printer = sink_json();
    TRY(as_json ? STATUS_OK : sink_open_summary(call->mem, &shown, &printer, err));
    sink_list sinks = {.at = &printer, .count = 1};
    TRY(result_file_pour(&stored, first, shown.cases, &sinks, err));
    TRY(sinks_finish(&sinks, &stored.run, err));
    return one || as_json ? STATUS_OK : print_run(&stored, err);
}
