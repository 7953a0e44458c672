#include "api/context.h"

#include <math.h>
#include <stdlib.h>

#include "core/clock.h"
#include "jobs/job.h"
#include "node/cores.h"

/* Often enough for Ctrl-C to feel immediate, and too seldom for a callback to cost anything. */
#define SECONDS_BETWEEN_REPORTS 0.05

/* A context keeps this much working memory between calls. That spares calls of up to about a second
 * the cost of new pages, and one huge call does not leave its peak with the host program. */
enum { MOST_IDLE_BYTES = 256 << 20 };

static bool should_stop(void *state) {
    sunder_context *context = state;
    if (context->progress && !context->is_cancelled && clock_seconds() >= context->next_report) {
        if (context->progress(context->progress_state, context->done) != 0) {
            context->is_cancelled = true;
        }
        context->next_report = clock_seconds() + SECONDS_BETWEEN_REPORTS;
    }
    return context->is_cancelled ||
           (context->deadline < INFINITY && clock_seconds() > context->deadline);
}

static status open_device(sunder_context *context, sunder_context_options options, error *err) {
    static const device_kind KINDS[] = {[SUNDER_DEVICE_AUTO] = DEVICE_AUTO,
                                        [SUNDER_DEVICE_CPU] = DEVICE_CPU,
                                        [SUNDER_DEVICE_CUDA] = DEVICE_CUDA};
    if ((size_t)options.device >= COUNT_OF(KINDS)) {
        return FAIL(err, STATUS_INPUT, "the device must be auto, cpu or cuda");
    }
    if (options.threads > DEVICE_MAX_THREADS) {
        return FAIL(err, STATUS_INPUT, "a context has at most %d threads", DEVICE_MAX_THREADS);
    }
    context->deadline = INFINITY;
    size_t threads = options.threads > 0 ? options.threads : cores_available();
    context->request = (device_request){.kind = KINDS[options.device],
                                        .threads = MIN(threads, DEVICE_MAX_THREADS),
                                        .memory = options.memory,
                                        .turn = options.gpu,
                                        .stop = {should_stop, context}};
    status outcome = device_open(&context->mem, &context->request, &context->dev, err);
    /* To the program, asking for a GPU that is not there is bad usage. */
    return outcome == STATUS_INPUT && options.device == SUNDER_DEVICE_CUDA ? STATUS_DEVICE
                                                                           : outcome;
}

static status new_context(const sunder_context_options *options, sunder_context **out, error *err) {
    REQUIRE_POINTER(out, err);
    TRY(HAVE(*out = calloc(1, sizeof **out), err));
    status outcome = open_device(*out, options ? *options : (sunder_context_options){0}, err);
    if (outcome != STATUS_OK) {
        sunder_context_free(*out);
        *out = NULL;
    }
    return outcome;
}

sunder_status sunder_context_new(const sunder_context_options *options, sunder_context **out) {
    api_call call;
    call_begin(&call);
    return call_end(&call, new_context(options, out, &call.err));
}

void sunder_context_free(sunder_context *context) {
    if (context) {
        arena_free(&context->mem);
        free(context);
    }
}

const char *sunder_context_device(const sunder_context *context) {
    return context ? device_name(context->dev) : "";
}

void sunder_set_progress(sunder_context *context, sunder_progress *progress, void *state) {
    if (context) {
        context->progress = progress;
        context->progress_state = state;
    }
}

void sunder_cancel(sunder_context *context) {
    if (context) {
        context->is_cancelled = true;
    }
}

status context_acquire(sunder_context *context, error *err) {
    if (atomic_exchange(&context->is_busy, true)) {
        return FAIL(err, STATUS_INPUT,
                    "the context is running another call: give each thread a context of its own");
    }
    context->is_cancelled = false;
    context->done = 0;
    context->next_report = clock_seconds() + SECONDS_BETWEEN_REPORTS;
    return STATUS_OK;
}

void context_release(sunder_context *context) {
    device_trim_memory(context->dev, MOST_IDLE_BYTES);
    if (context->cpu) {
        device_trim_memory(context->cpu, 0);
    }
    jobs_leave_thread();
    context->is_busy = false;
}

status context_device(sunder_context *context, bool is_cpu_only, device **out, error *err) {
    bool needs_other = is_cpu_only && device_is_gpu(context->dev);
    if (needs_other && !context->cpu) {
        device_request request = context->request;
        request.kind = DEVICE_CPU;
        TRY(device_open(&context->mem, &request, &context->cpu, err));
    }
    *out = needs_other ? context->cpu : context->dev;
    return STATUS_OK;
}

status context_poll(sunder_context *context, error *err) {
    return device_check_stop(context->dev, err);
}
