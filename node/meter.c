#include "node/meter.h"

#include <string.h>

#include "core/clock.h"
#include "node/backend.h"

status meter_open(arena *mem, device *dev, error *err) {
    TRY(NEW(mem, dev->meter, 1, err));
    dev->meter->stage = profile_stage(&dev->meter->costs, "start and read");
    return STATUS_OK;
}

static double lap(meter *running) {
    double before = running->charged_until;
    running->charged_until = clock_cpu_seconds();
    return running->charged_until - before;
}

void device_begin_stage(device *dev, const char *name) {
    meter *running = dev->meter;
    if (running) {
        running->stage->host_seconds += lap(running);
        running->stage = profile_stage(&running->costs, name);
    }
}

void device_take_profile(device *dev, buffer *out) {
    meter *running = dev->meter;
    if (running) {
        char name[STAGE_NAME_SIZE];
        memcpy(name, running->stage->name, sizeof name);
        running->stage->host_seconds += lap(running);
        byte_view stages = profile_bytes(&running->costs);
        buffer_put(out, stages.data, stages.size);
        running->costs.count = 0;
        running->stage = profile_stage(&running->costs, name);
    }
}

void meter_count_copy(device *dev, size_t bytes, bool is_download) {
    if (dev->meter) {
        dev->meter->stage->bytes_copied += bytes;
        dev->meter->stage->downloads += is_download;
    }
}

void meter_begin_launch(device *dev) {
    meter *running = dev->meter;
    if (running) {
        running->stage->host_seconds += lap(running);
        running->launched_at = clock_seconds();
    }
}

status meter_end_launch(device *dev, size_t items, error *err) {
    meter *running = dev->meter;
    if (!running) {
        return STATUS_OK;
    }
    if (dev->is_gpu) {
        TRY(dev->ops->wait(dev, err));
    }
    double on_processor = lap(running);
    stage_add_launch(running->stage, items,
                     dev->is_gpu ? clock_seconds() - running->launched_at : on_processor);
    return STATUS_OK;
}
