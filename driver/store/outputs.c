#include "driver/store/outputs.h"

#include <string.h>

#include "driver/store/provenance.h"
#include "io/file.h"
#include "jobs/input_overlay.h"

/* The summary at the end of a run lists this many of the cases that are not ok. */
enum { MOST_LISTED = 20 };

static status check_names(const command_line *line, error *err) {
    const word_list *paths = &line->common[OPTION_OUTPUT];
    for (size_t i = 0; i < paths->count; i++) {
        const char *path = paths->at[i];
        TRY(sink_check_path(path, err));
        for (size_t other = 0; other < i; other++) {
            if (output_covers(path, paths->at[other]) || output_covers(paths->at[other], path)) {
                return FAIL(err, STATUS_INPUT, "-o %s: this is given twice", path);
            }
        }
    }
    return STATUS_OK;
}

status outputs_check(arena *mem, const command_line *line, const char *const *inputs,
                     size_t input_count, input_guard *guard, error *err) {
    TRY(check_names(line, err));
    TRY(input_guard_open(mem, line, guard, err));
    return input_guard_check(guard, inputs, input_count, err);
}

status outputs_refuse_other(const char *path, const provenance *origin, const char *other,
                            error *err) {
    error difference;
    describe_difference(origin, other, &difference);
    return FAIL(
        err, STATUS_INPUT,
        "%s comes from a run that differs in %.600s: choose another -o, or replace it with --force",
        path, difference.message);
}

status outputs_find_earlier(arena *mem, const command_line *line, const job_setup *setup,
                            const provenance *origin, outputs *out, error *err) {
    const word_list *paths = &line->common[OPTION_OUTPUT];
    for (size_t i = 0; i < paths->count && !option_value(line, OPTION_FORCE); i++) {
        const char *path = paths->at[i];
        if (!path_has_extension(path, ".h5") || !file_exists(path)) {
            continue;
        }
        if (result_file_open(mem, path, &out->earlier, err) != STATUS_OK) {
            error cause = *err;
            return FAIL(err, STATUS_INPUT, "%.900s; choose another -o, or replace it with --force",
                        cause.message);
        }
        const char *settings = out->earlier.header.origin.settings;
        if (strcmp(settings, origin->settings) != 0 &&
            !(setup && settings_are_of_release_0_2(setup, origin, settings))) {
            return outputs_refuse_other(path, origin, settings, err);
        }
        out->earlier_path = path;
    }
    return STATUS_OK;
}

static status find_overlay_and_print(const void *state, arena *mem, const provenance *origin,
                                     const result_view *one, input_overlay *out, error *err) {
    buffer *notices = ((const input_search *)state)->notices;
    TRY(find_overlay(state, mem, origin, one, out, err));
    notices_print(stderr, "sunder: ", buffer_view(notices));
    notices->size = 0;
    return buffer_check(notices, err);
}

status outputs_prepare_pictures(arena *mem, const command_line *line, const job_request *loaded,
                                result_header *header, error *err) {
    input_search *search;
    TRY(NEW(mem, search, 1, err));
    search->loaded = loaded;
    search->result_path = line->operands.count > 0 ? line->operands.at[0] : ".";
    header->pictures =
        (picture_options){option_value(line, OPTION_PLOT), option_value(line, OPTION_VIEW),
                          find_overlay_and_print, search};
    return buffer_new(mem, 1, &search->notices, err);
}

/* Files come first, so that they are in place before the summary says that all is done. */
status outputs_open(arena *mem, const command_line *line, const result_header *header, outputs *out,
                    error *err) {
    const word_list *paths = &line->common[OPTION_OUTPUT];
    for (size_t i = 0; i < paths->count; i++) {
        sink file;
        if (paths->at[i] != out->earlier_path) {
            TRY(sink_open_file(mem, paths->at[i], header, &file, err));
            TRY(PUSH(mem, out->sinks, err, file));
        }
    }
    sink printer = sink_json();
    if (!option_value(line, OPTION_JSON)) {
        TRY(sink_open_summary(mem, header, MOST_LISTED, &printer, err));
    }
    TRY(PUSH(mem, out->sinks, err, printer));
    return PUSH(mem, out->sinks, err, failure_summary_sink(&out->seen));
}
