#include "driver/chosen_cases.h"

#include "driver/ledger.h"
#include "io/file.h"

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

status chosen_cases_open(arena *mem, const command_line *line, chosen_cases *out, error *err) {
    const command *asking = line->chosen;
    if (line->operands.count != 1) {
        return FAIL(err, STATUS_INPUT, "%s takes one result file: sunder %s%s", asking->name,
                    asking->name, asking->operands);
    }
    TRY(open_result(mem, line->operands.at[0], &out->stored, err));
    out->header = out->stored.header;
    out->first = 0;
    const char *one = option_value(line, OPTION_CASE);
    if (one) {
        size_t last = MAX(out->header.cases, 1) - 1;
        TRY_AT(number_parse_count(one, 0, last, &out->first, err), err, "--case: ");
        out->header.cases = 1;
    }
    return STATUS_OK;
}

status chosen_cases_deliver(const chosen_cases *chosen, sink_list *sinks, error *err) {
    TRY(result_file_pour(&chosen->stored, chosen->first, chosen->header.cases, sinks, err));
    return sinks_finish(sinks, &chosen->stored.run, err);
}
