/* Starting and ending a worker's process. */
#pragma once

#include <sys/types.h>

#include "driver/cluster/worker_process.h"

typedef struct {
    pid_t id; /* 0 if no process runs */
    int channels[TASKS_PER_RANK];
} process;

typedef enum {
    PROCESS_ENDED_OTHERWISE,
    PROCESS_TIMED_OUT,
    PROCESS_REACHED_CPU_LIMIT,
} process_ending;

/* Starts a worker, and sends it its configuration and inputs. */
status process_start(const worker_plan *plan, process *out, error *err);

/* Waits for the process, after killing it if `kills`, and says in `how` how it ended. If a signal
 * to stop the run ended it, this process gets that signal too. */
process_ending process_end(process *running, bool kills, error *how);
