/* Executes one task of a loaded job on a device. */
#pragma once

#include "jobs/execution/message.h"
#include "jobs/execution/setup.h"

/* The reply points into `mem`. It has no `seconds` or `costs`, which are for the caller to set. */
status task_execute(arena *mem, const job_setup *setup, device *dev, const task *given, reply *out,
                    error *err);

/* The kind of reply for a task that failed with this status. It decides whether a case is given up,
 * the task is tried again, or the run ends. */
reply_kind reply_for_failure(status failure, const device *dev);
