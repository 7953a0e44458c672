/* Which task comes next. This is bookkeeping alone: it passes no message and reads no clock.
 *
 * Packs start in order. Tasks that a task leaves go first, newest first, so that few packs are open
 * at once. When all of a pack's tasks are back, their findings become a merge task. */
#pragma once

#include "driver/task.h"

typedef struct schedule schedule;

typedef struct {
    const batch *cases;
    span rows;
    size_t packs;
    const uint64_t *done; /* by pack: not 0 if an earlier run finished it */
} workload;

status schedule_new(arena *mem, const workload *work, schedule **out, error *err);

/* How many tasks could be handed out now. */
size_t schedule_ready(const schedule *plan);

/* Writes the next of those into the empty buffer `task`. */
status schedule_take(schedule *plan, buffer *task, error *err);

/* Takes note of a reply that is REPLY_FINISHED or REPLY_PARTIAL. */
status schedule_absorb(schedule *plan, const message *reply, error *err);

/* The share of all work that is done, from 0 to 1. Within a pack it is a guess. */
double schedule_progress(const schedule *plan);
