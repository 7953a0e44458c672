/* The doing of a task. */
#pragma once

#include "driver/message.h"
#include "driver/setup.h"

/* Writes its reply. A failure is a reply too. */
void task_perform(const job_setup *setup, device *dev, const task *given, buffer *out);
