/* `sunder export`: writes from a result file the other formats that its command could write. */
#include <stdio.h>

#include "driver/cli/chosen_cases.h"
#include "driver/commands.h"
#include "driver/store/outputs.h"
#include "io/file.h"

static status check_output(const command_line *line, const char *path, error *err) {
    if (same_file(path, line->operands.at[0])) {
        return FAIL(err, STATUS_INPUT, "-o %s: this is the input: choose another name", path);
    }
    /* Part of a result would carry the settings of the whole, and pass for it in a later run. */
    if (path_has_extension(path, ".h5")) {
        return FAIL(err, STATUS_INPUT, "-o %s: the name must end in .csv, or " GEOMETRY_EXTENSIONS,
                    path);
    }
    return sink_check_path(path, err);
}

static status open_outputs(arena *mem, const command_line *line, const result_header *header,
                           sink_list *sinks, error *err) {
    const word_list *paths = &line->common[OPTION_OUTPUT];
    if (paths->count == 0) {
        return FAIL(err, STATUS_INPUT, "export needs a file to write: add -o FILE");
    }
    for (size_t i = 0; i < paths->count; i++) {
        TRY(check_output(line, paths->at[i], err));
    }
    input_guard guard;
    TRY(outputs_check(mem, line, line->operands.at, 1, &guard, err));
    TRY(input_guard_check_origin(&guard, line->operands.at[0], &header->origin, err));
    for (size_t i = 0; i < paths->count; i++) {
        sink file;
        TRY(sink_open_file(mem, paths->at[i], header, &file, err));
        TRY(PUSH(mem, *sinks, err, file));
    }
    return STATUS_OK;
}

status run_export(invocation *call, error *err) {
    chosen_cases chosen;
    sink_list sinks = {0};
    failure_summary seen = {0};
    TRY(chosen_cases_open(call->mem, call->line, &chosen, err));
    TRY(outputs_prepare_pictures(call->mem, call->line, NULL, &chosen.header, err));
    TRY(open_outputs(call->mem, call->line, &chosen.header, &sinks, err));
    TRY(PUSH(call->mem, sinks, err, failure_summary_sink(&seen)));
    TRY(chosen_cases_deliver(&chosen, &sinks, err));
    call->exit_status = failure_summary_report(&seen);
    if (!chosen.stored.file && !option_value(call->line, OPTION_CASE)) {
        (void)fprintf(stderr, "sunder: %s\n", chosen_cases_progress(&chosen).message);
        call->exit_status = EXIT_NOT_ALL_OK;
    }
    return STATUS_OK;
}
