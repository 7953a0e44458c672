/* Times the tasks of a worker, and ends the worker when one outlasts its --time-limit.
 *
 * The time is elapsed time, less the time for which the process was suspended. A frozen cgroup
 * tells a process nothing, and CPU time would miss a task that hangs asleep. The watchdog therefore
 * has a thread that reads the clock at short intervals. A longer gap between two readings means
 * that the process could not run, and is not counted.
 *
 * The thread starts with the first task that has a limit. Until then, it uses elapsed time. */
#pragma once

#include "core/arena.h"

typedef struct watchdog watchdog;

/* Freeing the arena ends the watchdog's thread. */
status watchdog_new(arena *mem, watchdog **out, error *err);

/* Starts timing a task. If the task is not stopped within `time_left` seconds, which may be
 * INFINITY, the process exits with WORKER_EXIT_TIMED_OUT. */
status watchdog_start(watchdog *timer, double time_left, error *err);

/* Returns the seconds that the task took. */
double watchdog_stop(watchdog *timer);
