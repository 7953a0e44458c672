#include "node/profiler.h"

#include <string.h>

#include "core/clock.h"
#include "node/backend.h"

status profiler_open(arena *mem, device *dev, error *err) {
    TRY(NEW(mem, dev->profiler, 1, err));
    dev->profiler->stage = profile_stage(&dev->profiler->costs, "start and read");
    return STATUS_OK;
}

/* Returns the processor time that no stage has been charged with yet, and marks it as charged. */
static double lap(profiler *running) {
    double before = running->charged_until;
    running->charged_until = clock_cpu_seconds();
    return running->charged_until - before;
}

void device_begin_stage(device *dev, const char *name) {
    profiler *running = dev->profiler;
    if (running) {
        running->stage->host_seconds += lap(running);
        running->stage = profile_stage(&running->costs, name);
    }
}

void device_take_profile(device *dev, buffer *out) {
    profiler *running = dev->profiler;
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

void profiler_count_copy(device *dev, size_t bytes, bool is_download) {
    if (dev->profiler) {
        dev->profiler->stage->bytes_copied += bytes;
        dev->profiler->stage->downloads += is_download;
    }
}

void profiler_begin_launch(device *dev) {
    profiler *running = dev->profiler;
    if (running) {
        running->stage->host_seconds += lap(running);
        running->launched_at = clock_seconds();
    }
}

status profiler_end_launch(device *dev, size_t items, error *err) {
    profiler *running = dev->profiler;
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
