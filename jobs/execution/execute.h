/* Executes one task of a loaded job on a device. */
#pragma once

#include "jobs/execution/message.h"
#include "jobs/execution/setup.h"

/* The reply points into `mem`. It has no `seconds` or `costs`, which are for the caller to set. */
status task_execute(arena *mem, const job_setup *setup, device *dev, const task *given, reply *out,
                    error *err);

/* The kind of reply for a task that failed so, which says whether a case, the device or the whole
 * run is to blame. */
reply_kind reply_for_failure(status failure, const device *dev);
