/* A context: its devices, and the state of the call that it is running. */
#pragma once

#include "api/call.h"
#include "node/device.h"

struct sunder_context {
    arena mem;
    device_request request;
    device *dev;
    device *cpu; /* for tasks that a GPU failed at; NULL until one needs it */

    sunder_progress *progress;
    void *progress_state;

    atomic_bool is_busy, is_cancelled;
    double done;        /* the share of the running call's work */
    double next_report; /* when `progress` is due, by clock_seconds */
    double deadline;    /* when the task in hand is over its time limit, or INFINITY */
};

/* Starts a call, unless the context is running one. Success must be followed by context_release. */
status context_acquire(sunder_context *context, error *err);
void context_release(sunder_context *context);

status context_device(sunder_context *context, bool is_cpu_only, device **out, error *err);

/* Reports progress if that is due, and fails with STATUS_STOPPED once the call is cancelled, or
 * the deadline has passed. */
status context_poll(sunder_context *context, error *err);
