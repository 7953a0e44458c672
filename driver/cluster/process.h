/* Starting and ending an engine's process. */
#pragma once

#include <sys/types.h>

#include "driver/cluster/engine.h"

typedef struct {
    pid_t id; /* 0 if there is none */
    int channels[TASKS_PER_RANK];
} process;

typedef enum {
    PROCESS_ENDED_OTHERWISE,
    PROCESS_TIMED_OUT,
    PROCESS_REACHED_CPU_LIMIT,
} process_ending;

/* It sends the engine what that needs to start. */
status process_start(const engine_plan *plan, process *out, error *err);

/* Waits for it, with or without killing it first, and says in `how` how it ended. If a signal to
 * stop the run ended it, this process gets that signal too. */
process_ending process_end(process *running, bool kills, error *how);
