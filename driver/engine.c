#include "driver/engine.h"

#include <math.h>
#include <poll.h>

#include "core/clock.h"
#include "driver/channel.h"
#include "driver/message.h"
#include "driver/process.h"
#include "driver/stop.h"

/* In a row, before a rank gives its GPU up. One more than the times that a task is tried on GPUs,
 * so that no single case can cost a rank its own. */
enum { MOST_GPU_FAILURES = 3 };

typedef enum {
    ENGINE_DOWN,
    ENGINE_STARTING,
    ENGINE_IDLE,
    ENGINE_BUSY,
    ENGINE_RETIRED
} engine_phase;

struct engine {
    engine_plan plan;
    process running;
    engine_phase phase;
    error trouble; /* why it is retired */

    buffer tasks[TASKS_PER_RANK];
    size_t submitted, collected;
    task current; /* without its spans */
    double began;
    size_t gpu_failures;
};

static void end_engine(void *held) {
    engine *worker = held;
    process_end(&worker->running, worker->phase != ENGINE_IDLE, &worker->trouble);
    for (size_t i = 0; i < TASKS_PER_RANK; i++) {
        buffer_free(&worker->tasks[i]);
    }
}

static status read_greeting(engine *worker, buffer *bytes, device_label *label, error *err) {
    if (!channel_receive(worker->running.channel, bytes)) {
        process_end(&worker->running, true, err);
        error_prefix(err, "the engine ended while it started: ");
        TRY(stop_check(err));
        return STATUS_SYSTEM;
    }
    span greeting = buffer_span(bytes);
    status outcome = (status)span_get_u64(&greeting);
    label->is_gpu = span_get_u64(&greeting);
    label->name = span_get_text(&greeting);
    worker->phase = ENGINE_IDLE;
    return outcome == STATUS_OK ? STATUS_OK : FAIL(err, outcome, "%s", label->name);
}

status engine_start(arena *mem, const engine_plan *plan, engine **out, device_label *label,
                    error *err) {
    buffer *greeting;
    TRY(buffer_new(mem, 1, &greeting, err));
    TRY(NEW_OWNING(mem, *out, 1, end_engine, err));
    (*out)->plan = *plan;
    TRY(process_start(plan, &(*out)->running, err));
    return read_greeting(*out, greeting, label, err);
}

/* Starts what can be started: a new engine, or the next task. If that cannot be sent, the engine is
 * dead, and the next look at it says so. */
static void advance(engine *worker) {
    if (worker->collected == worker->submitted || stop_signal() != 0) {
        return;
    }
    if (worker->phase == ENGINE_DOWN) {
        status outcome = process_start(&worker->plan, &worker->running, &worker->trouble);
        worker->phase = outcome == STATUS_OK ? ENGINE_STARTING : ENGINE_RETIRED;
    } else if (worker->phase == ENGINE_IDLE) {
        buffer *next = &worker->tasks[worker->collected % TASKS_PER_RANK];
        worker->current = task_unpack(buffer_span(next));
        channel_send(worker->running.channel, buffer_span(next));
        buffer_free(next);
        worker->phase = ENGINE_BUSY;
        worker->began = clock_seconds();
    }
}

void engine_submit(engine *worker, buffer *message) {
    buffer *slot = &worker->tasks[worker->submitted++ % TASKS_PER_RANK];
    buffer_free(slot);
    *slot = *message;
    *message = (buffer){0};
    advance(worker);
}

static void put_down(engine *worker) {
    process_end(&worker->running, true, &worker->trouble);
    worker->phase = ENGINE_DOWN;
}

/* A CUDA context that has failed stays so, but a new process gets a new one. */
static void judge_gpu(engine *worker, reply got, buffer *answer) {
    if (got.kind != REPLY_GPU_FAILED) {
        worker->gpu_failures = worker->current.shuns_gpu ? worker->gpu_failures : 0;
        return;
    }
    put_down(worker);
    if (++worker->gpu_failures < MOST_GPU_FAILURES) {
        return;
    }
    error_set(&worker->trouble, "%s", got.body.data);
    if (worker->plan.request.kind == DEVICE_CUDA) {
        worker->phase = ENGINE_RETIRED;
        return;
    }
    worker->plan.request.kind = DEVICE_CPU;
    error_prefix(&worker->trouble, "it goes on with its CPU, because ");
    reply_pack_text(got.kind, got.seconds, worker->trouble.message, answer);
}

/* The engine has spoken, or died. Returns whether that answers a task. */
static bool hear(engine *worker, buffer *answer) {
    if (worker->phase == ENGINE_STARTING) {
        status outcome = read_greeting(worker, answer, &(device_label){0}, &worker->trouble);
        worker->phase = outcome == STATUS_OK ? ENGINE_IDLE : ENGINE_RETIRED;
        return false;
    }
    if (worker->phase == ENGINE_IDLE) {
        put_down(worker);
        return false;
    }
    if (channel_receive(worker->running.channel, answer)) {
        worker->phase = ENGINE_IDLE;
        judge_gpu(worker, reply_unpack(buffer_span(answer)), answer);
        return true;
    }
    put_down(worker);
    reply_pack_text(REPLY_CRASHED, clock_seconds() - worker->began, worker->trouble.message,
                    answer);
    return true;
}

static bool await_answer(engine *worker, double seconds, buffer *answer) {
    bool is_retired = worker->phase == ENGINE_RETIRED;
    if (is_retired && worker->collected < worker->submitted) {
        reply_pack_text(REPLY_RETIRED, 0, worker->trouble.message, answer);
        return true;
    }
    double left = worker->phase == ENGINE_BUSY
                      ? worker->began + worker->current.allowance - clock_seconds()
                      : INFINITY;
    struct pollfd watched = {is_retired || worker->phase == ENGINE_DOWN ? -1
                                                                        : worker->running.channel,
                             .events = POLLIN};
    struct timespec patience = clock_interval(fmax(fmin(seconds, left), 0));
    if (ppoll(&watched, 1, &patience, NULL) > 0) {
        return hear(worker, answer);
    }
    if (left > 0) {
        return false;
    }
    put_down(worker);
    reply_pack_text(REPLY_TIMED_OUT, clock_seconds() - worker->began, "", answer);
    return true;
}

/* The signal that stops a run also ends engines, and that is no crash. */
bool engine_collect(engine *worker, double seconds, buffer *answer) {
    bool is_answered = await_answer(worker, seconds, answer) && stop_signal() == 0;
    worker->collected += is_answered;
    advance(worker);
    return is_answered;
}
