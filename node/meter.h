/* Charges the time and the traffic of a device to the stages of its profile, if it keeps one.
 *
 * The host's time is processor time, and so is that of a CPU's kernels. A GPU's is elapsed time,
 * for which the host waits after each launch. Copies are the host's. */
#pragma once

#include "core/profile.h"
#include "node/device.h"

typedef struct {
    profile costs;
    stage_cost *stage;
    double charged_until; /* in processor time */
    double launched_at;   /* in elapsed time */
} meter;

status meter_open(arena *mem, device *dev, error *err);

void meter_count_copy(device *dev, size_t bytes, bool is_download);

/* Call these before and after a kernel or a primitive. */
void meter_begin_launch(device *dev);
status meter_end_launch(device *dev, size_t items, error *err);
