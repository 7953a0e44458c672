/* The two loops of a run. Rank 0 hands out tasks and takes in replies; the others relay between it
 * and their workers. */
#pragma once

#include "driver/cluster/rank_table.h"
#include "driver/store/result_writer.h"

typedef struct {
    invocation *call;
    const job_setup *setup;
    rank_table *all;
    worker_process *local;
    result_writer *writer; /* on rank 0 only */
} run_parts;

/* Returns when every chunk is in the outputs, after a signal to stop, or after a failure. In any
 * case the other ranks have left their loops, and no message is on its way. */
status master_loop(const run_parts *parts, error *err);

/* The loop of every rank but 0. Returns when rank 0 tells it to stop. */
void relay_loop(communicator *ranks, worker_process *local);
