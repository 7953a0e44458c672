/* What each command does. Every rank calls these, and only rank 0 prints. */
#pragma once

#include "driver/cli/options.h"

status run_job(invocation *call, error *err);
status run_show(invocation *call, error *err);
status run_export(invocation *call, error *err);
status run_devices(invocation *call, error *err);
status run_merge(invocation *call, error *err);
