/* The doing of a task. */
#pragma once

#include <stdatomic.h>

#include "driver/cluster/message.h"
#include "driver/cluster/watchdog.h"
#include "driver/input/setup.h"

/* Writes its reply. A failure is a reply too. If `is_crowded` is given and has become true, another
 * task may have the memory that this one lacked. */
void task_perform(const job_setup *setup, device *dev, watchdog *timer, const task *given,
                  const atomic_bool *is_crowded, buffer *out);
