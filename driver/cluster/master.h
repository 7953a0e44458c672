/* The two loops of a run. Rank 0 hands out tasks and takes in replies; the others relay between it
 * and their engines. */
#pragma once

#include "driver/cluster/roster.h"
#include "driver/store/ledger.h"

typedef struct {
    invocation *call;
    const job_setup *setup;
    roster *all;
    engine *local;
    ledger *account; /* on rank 0 only */
} run_parts;

/* Returns when every chunk is in the outputs, after a signal to stop, or after a failure. In any
 * case the workers have left their loops, and no message is on its way. */
status master_loop(const run_parts *parts, error *err);

/* Returns when told to stop. */
void worker_loop(team *ranks, engine *local);
