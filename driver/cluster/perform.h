/* Executes a task in a worker process, against the clock, and packs its reply. */
#pragma once

#include <stdatomic.h>

#include "driver/cluster/watchdog.h"
#include "driver/input/run_setup.h"
#include "jobs/execution/message.h"

/* Writes the task's reply. A failure is a reply too. If `is_shared` is given and has become true,
 * another task may have the memory that this one lacked. */
void task_perform(const job_setup *setup, device *dev, watchdog *timer, const task *given,
                  const atomic_bool *is_shared, buffer *out);
