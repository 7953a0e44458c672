/* The cases of a result file that a command line asks for: that of --case, or else all. */
#pragma once

#include "driver/options.h"
#include "io/result_file.h"

typedef struct {
    stored_result stored;
    result_header header; /* of the chosen cases */
    size_t first;
} chosen_cases;

/* The file is the line's one operand. The arena closes it. */
status chosen_cases_open(arena *mem, const command_line *line, chosen_cases *out, error *err);

/* Gives the cases to each sink, and finishes it. */
status chosen_cases_deliver(const chosen_cases *chosen, sink_list *sinks, error *err);
