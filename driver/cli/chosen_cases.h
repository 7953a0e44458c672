/* The cases of a result that a command line asks for: the case of --case, or else all. If the run
 * has not finished, only the finished cases in its journal can be chosen. */
#pragma once

#include "driver/cli/options.h"
#include "driver/store/run_log.h"
#include "io/result_file.h"

typedef struct {
    stored_result stored; /* its `file` is NULL if the run has not finished */
    run_log records;
    bool is_running;
    index_range wanted;
    result_header header; /* describes only the chosen cases */
} chosen_cases;

/* Opens the result that is the line's one operand. Freeing the arena closes it. */
status chosen_cases_open(arena *mem, const command_line *line, chosen_cases *out, error *err);

/* Gives the cases to each sink, and finishes it. */
status chosen_cases_deliver(chosen_cases *chosen, sink_list *sinks, error *err);

/* One line on how far an unfinished run has come. */
error chosen_cases_progress(const chosen_cases *chosen);
