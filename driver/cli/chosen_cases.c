#include "driver/cli/chosen_cases.h"

#include <stdio.h>

#include "io/file.h"

static status open_unfinished(arena *mem, const char *path, chosen_cases *out, error *err) {
    journal *log;
    TRY(journal_inspect(mem, path, &log, &out->is_running, err));
    TRY(run_log_open(mem, log, false, &out->records, err));
    if (!out->records.has_header) {
        return FAIL(err, STATUS_INPUT, "%s: its run has not finished, and has no results yet",
                    path);
    }
    TRY(run_log_read(&out->records, err));
    out->stored.header = out->records.header;
    return run_log_last_run(&out->records, &out->stored.run, err);
}

static status open_result(arena *mem, const char *path, chosen_cases *out, error *err) {
    const char *journal_path =
        path_has_extension(path, ".journal") ? path : run_log_path(mem, path);
    TRY(HAVE(journal_path, err));
    if (journal_path == path || (!file_exists(path) && file_exists(journal_path))) {
        return open_unfinished(mem, journal_path, out, err);
    }
    if (file_exists(journal_path)) {
        (void)fprintf(stderr, "sunder: there is also an unfinished run: sunder show %s\n",
                      journal_path);
    }
    return result_file_open(mem, path, &out->stored, err);
}

static status choose_one(const char *number, chosen_cases *out, error *err) {
    index_range all = out->wanted;
    out->wanted.count = out->header.cases = 1;
    if (all.count == 0) {
        return FAIL(err, STATUS_INPUT, "this result has no cases");
    }
    TRY(number_parse_count(number, all.first, all.first + all.count - 1, &out->wanted.first, err));
    if (!out->stored.file && !run_log_has_case(&out->records, out->wanted.first)) {
        return FAIL(err, STATUS_INPUT, "case %zu is not finished", out->wanted.first);
    }
    return STATUS_OK;
}

status chosen_cases_open(arena *mem, const command_line *line, chosen_cases *out, error *err) {
    const command *asking = line->chosen;
    if (line->operands.count != 1) {
        return FAIL(err, STATUS_INPUT, "%s takes one result file: sunder %s%s", asking->name,
                    asking->name, asking->operands);
    }
    *out = (chosen_cases){0};
    TRY(open_result(mem, line->operands.at[0], out, err));
    out->header = out->stored.header;
    out->wanted = (index_range){out->header.first_case, out->header.cases};
    int64_t *whole = &out->header.part.batch_cases;
    *whole = MAX(*whole, (int64_t)(out->wanted.first + out->wanted.count));
    out->header.cases = out->stored.file ? out->header.cases : out->records.finished_cases;
    const char *one = option_value(line, OPTION_CASE);
    if (one) {
        TRY_AT(choose_one(one, out, err), err, "--case: ");
    }
    return STATUS_OK;
}

status chosen_cases_deliver(chosen_cases *chosen, sink_list *sinks, error *err) {
    index_range wanted = chosen->wanted;
    TRY(chosen->stored.file
            ? result_file_read_cases(&chosen->stored, wanted.first, wanted.count, sinks, err)
            : run_log_flush_finished(&chosen->records, wanted, sinks, err));
    return sinks_finish(sinks, &chosen->stored.run, err);
}

error chosen_cases_progress(const chosen_cases *chosen) {
    size_t cases = chosen->records.header.cases;
    error line;
    error_set(&line, "the run has not finished: %zu of %zu case%s done; %s",
              chosen->records.finished_cases, cases, PLURAL(cases),
              chosen->is_running ? "it is still going"
                                 : "it has stopped, and the same command goes on");
    return line;
}
