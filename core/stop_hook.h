/* How a caller ends long work, on a device or on the host. */
#pragma once

#include <stdbool.h>

#include "core/status.h"

typedef struct {
    bool (*should_stop)(void *state); /* NULL if the work is never stopped */
    void *state;
} stop_hook;

#define NEVER_STOP ((stop_hook){0})

/* A loop over small items polls once for so many of them. A poll reads the clock, and this many
 * items take milliseconds. No result depends on it. */
enum { ITEMS_BETWEEN_POLLS = 1024 };

static inline status stop_hook_poll(stop_hook stop, error *err) {
    return stop.should_stop && stop.should_stop(stop.state) ? FAIL(err, STATUS_STOPPED, "stopped")
                                                            : STATUS_OK;
}
