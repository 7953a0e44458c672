/* Progress on standard error: one live line on a terminal, and occasional plain lines in a log. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t cases, cases_done, tasks_done;
    double share; /* the fraction of all work that is done */
} progress_state;

typedef struct {
    bool silent, live, showing;
    double started, due, interval;
    progress_state at_start; /* what an earlier run did does not count towards the rate */
} progress;

/* `stdout_is_busy`: lines are going to standard output, and a live line would garble a terminal. */
progress progress_start(bool silent, bool stdout_is_busy, progress_state now);

/* Shows `now`, if it is time to. */
void progress_update(progress *meter, progress_state now);

/* Clears the live line, so that something else can be printed. */
void progress_clear(progress *meter);
