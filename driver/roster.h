/* Each rank's device, and what rank 0 knows of all ranks. */
#pragma once

#include "core/result.h"
#include "driver/options.h"

typedef struct {
    const char *host, *device;
    bool has_gpu;
    size_t tasks;
    double busy_seconds;
} rank_record;

typedef struct {
    device *dev; /* this rank's */
    size_t count;
    rank_record *ranks; /* on rank 0 */
} roster;

status roster_open_device(invocation *call, roster *out, error *err);

/* All ranks call this together, after that. `so_far` and `err` are how this rank's preparations
 * went. If any rank failed, all return a failure, and rank 0 has the message. */
status roster_assemble(invocation *call, status so_far, roster *out, error *err);

/* A table named "run" with a row for each rank. */
status roster_table(arena *mem, const roster *all, bool with_work, result_view *out, error *err);
