/* The cases of a result that a command line asks for: that of --case, or else all. Of a run that
 * has not finished, they are the finished ones in its journal. */
#pragma once

#include "driver/cli/options.h"
#include "driver/store/logbook.h"
#include "io/result_file.h"

typedef struct {
    stored_result stored; /* its `file` is NULL if the run has not finished */
    logbook book;
    bool is_running;
    index_range wanted;
    result_header header; /* of the chosen cases */
} chosen_cases;

/* The result is the line's one operand. The arena closes it. */
status chosen_cases_open(arena *mem, const command_line *line, chosen_cases *out, error *err);

/* Gives the cases to each sink, and finishes it. */
status chosen_cases_deliver(chosen_cases *chosen, sink_list *sinks, error *err);

/* One line on how far an unfinished run has come. */
error chosen_cases_progress(const chosen_cases *chosen);
