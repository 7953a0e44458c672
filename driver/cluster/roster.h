/* What rank 0 knows of all ranks: where they are, what they have, and what they have done. */
#pragma once

#include "core/profile.h"
#include "driver/cluster/engine.h"

typedef struct {
    const char *host;
    device_label device;
    size_t tasks, faults;
    double busy_seconds;
} rank_record;

typedef struct {
    size_t count;
    rank_record *ranks; /* on rank 0 */

    /* When the command began, and when its ranks were ready. */
    char started[32];
    double began, cpu_when_ready;

    profile costs; /* of all engines, with --profile */
} roster;

roster roster_start(void);

/* This rank's, from the command line and its share of the node. */
status roster_device_request(const invocation *call, device_request *out, error *err);

/* All ranks call this together. `so_far` and `err` are how this rank's preparations went. If any
 * rank failed, all return a failure, and rank 0 has the message. */
status roster_assemble(invocation *call, status so_far, device_label own, roster *out, error *err);

/* The run so far. `before` is of the runs that it goes on from. */
status roster_record(arena *mem, const roster *all, run_totals before, run_record *out, error *err);
