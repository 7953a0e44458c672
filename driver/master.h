/* The two loops of a run. Rank 0 hands out tasks and takes in replies; the others relay between it
 * and their engines. */
#pragma once

#include "driver/engine.h"
#include "driver/ledger.h"
#include "driver/roster.h"

typedef struct {
    invocation *call;
    const job_setup *setup;
    roster *all;
    engine *local;
    ledger *book; /* on rank 0 only */
} run_parts;

/* Returns when every pack is recorded, or after a failure. Either way no task is still in flight on
 * another rank, and the workers have been told to stop. */
status master_loop(const run_parts *parts, error *err);

/* Returns when told to stop. */
void worker_loop(team *ranks, engine *local);
