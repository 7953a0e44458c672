/* The thread that does a rank's tasks, one after another.
 *
 * The main thread only passes messages. So the next task arrives while this one runs, and rank 0
 * computes without making the others wait for work. */
#pragma once

#include "driver/setup.h"

/* Tasks that a rank may hold at once: one running, and one waiting. */
enum { TASKS_PER_RANK = 2 };

typedef struct engine engine;

/* The arena stops it, after the task that it is doing. */
status engine_start(arena *mem, const job_setup *setup, device *dev, engine **out, error *err);

/* Takes the task over. At most TASKS_PER_RANK may be submitted and not yet collected. */
void engine_submit(engine *worker, buffer *task);

/* Replaces `reply` by the oldest reply, if there is one within `seconds`. */
bool engine_collect(engine *worker, double seconds, buffer *reply);
