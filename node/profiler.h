/* Charges the time and the traffic of a device to the stages of its profile, if it keeps one.
 *
 * The host's time is processor time, and so is that of a CPU's kernels. A GPU's is elapsed time,
 * for which the host waits after each launch. Copies count as host time. */
#pragma once

#include "core/profile.h"
#include "node/device.h"

typedef struct {
    profile costs;
    stage_cost *stage;
    double charged_until; /* a reading of processor time */
    double launched_at;   /* a reading of elapsed time */
} profiler;

status profiler_open(arena *mem, device *dev, error *err);

void profiler_count_copy(device *dev, size_t bytes, bool is_download);

/* Call these before and after a kernel or a primitive. */
void profiler_begin_launch(device *dev);
status profiler_end_launch(device *dev, size_t items, error *err);
