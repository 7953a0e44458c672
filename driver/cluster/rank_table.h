/* What rank 0 knows of all ranks: where they are, what they have, and what they have done. */
#pragma once

#include "core/profile.h"
#include "driver/cluster/worker_process.h"
#include "io/run_record.h"

typedef struct {
    size_t count;
    rank_record *ranks; /* only rank 0 has these */

    /* When the command began, and when its ranks were ready. */
    time_text started;
    double began, cpu_when_ready;

    profile costs; /* summed over all workers, with --profile */
} rank_table;

rank_table rank_table_start(void);

/* This rank's device request, from the command line and the rank's share of the node. */
status rank_table_device_request(const invocation *call, device_request *out, error *err);

/* All ranks call this together. `so_far` and `err` are how this rank's preparations went. If any
 * rank failed, all return a failure, and rank 0 has the message. */
status rank_table_assemble(invocation *call, status so_far, device_label own, rank_table *out,
                           error *err);

/* Records the run so far. `before` has the totals of the earlier runs that this one resumes. */
status rank_table_record(arena *mem, const rank_table *all, run_totals before, run_record *out,
                         error *err);
