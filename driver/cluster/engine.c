#include "driver/cluster/engine.h"

#include <math.h>
#include <poll.h>
#include <string.h>

#include "core/clock.h"
#include "driver/cluster/channel.h"
#include "driver/cluster/process.h"
#include "driver/cluster/stop.h"
#include "jobs/execution/message.h"

/* In a row, before a rank gives its GPU up. One more than the times that a task is tried on GPUs,
 * so that no single case can cost a rank its own. */
enum { MOST_GPU_FAILURES = 3 };

typedef enum { ENGINE_DOWN, ENGINE_STARTING, ENGINE_READY, ENGINE_RETIRED } engine_phase;

typedef struct {
    buffer message;
    size_t hand; /* this and the rest are set when it starts */
    bool is_cpu_only;
    double began;
} held_task;

struct engine {
    engine_plan plan;
    process running;
    engine_phase phase;
    size_t hands;
    error trouble; /* why it is retired */

    held_task
        held[TASKS_PER_RANK]; /* the oldest first; those that run come before those that wait */
    size_t held_count, busy_count;
    size_t gpu_failures;
};

static void end_engine(void *owned) {
    engine *worker = owned;
    bool is_idle = worker->phase == ENGINE_READY && worker->busy_count == 0;
    process_end(&worker->running, !is_idle, &worker->trouble);
    for (size_t i = 0; i < worker->held_count; i++) {
        buffer_free(&worker->held[i].message);
    }
}

static status read_greeting(engine *worker, buffer *bytes, device_label *label, error *err) {
    if (!channel_receive(worker->running.channels[0], bytes)) {
        process_end(&worker->running, true, err);
        error_prefix(err, "the engine ended while it started: ");
        TRY(stop_check(err));
        return STATUS_SYSTEM;
    }
    byte_view greeting = buffer_view(bytes);
    status outcome = (status)bytes_get_u64(&greeting);
    worker->hands = bytes_get_u64(&greeting);
    label->is_gpu = bytes_get_u64(&greeting);
    label->name = bytes_get_text(&greeting);
    worker->phase = ENGINE_READY;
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

/* If it cannot be sent, the engine is dead, and the next look at it says so. A task is kept only if
 * the trouble of another could make it start again. */
static void start_task(engine *worker) {
    size_t hand = worker->busy_count > 0 && worker->held[0].hand == 0;
    held_task *next = &worker->held[worker->busy_count++];
    task given = task_unpack(buffer_view(&next->message));
    channel_send(worker->running.channels[hand], buffer_view(&next->message));
    *next = (held_task){next->message, hand, given.is_cpu_only, clock_seconds()};
    if (worker->hands == 1) {
        buffer_free(&next->message);
    }
}

/* Starts what can be started: a new engine, or tasks. */
static void advance(engine *worker) {
    if (worker->held_count == 0 || stop_signal() != 0) {
        return;
    }
    if (worker->phase == ENGINE_DOWN) {
        status outcome = process_start(&worker->plan, &worker->running, &worker->trouble);
        worker->phase = outcome == STATUS_OK ? ENGINE_STARTING : ENGINE_RETIRED;
    }
    while (worker->phase == ENGINE_READY &&
           worker->busy_count < MIN(worker->hands, worker->held_count)) {
        start_task(worker);
    }
}

void engine_submit(engine *worker, buffer *message) {
    worker->held[worker->held_count++] = (held_task){.message = *message};
    *message = (buffer){0};
    advance(worker);
}

/* Its tasks wait again, but for one that the caller answers. */
static process_ending put_down(engine *worker) {
    worker->phase = ENGINE_DOWN;
    worker->busy_count = 0;
    return process_end(&worker->running, true, &worker->trouble);
}

/* A CUDA context that has failed stays so, but a new process gets a new one. */
static void judge_gpu(engine *worker, reply got, buffer *answer) {
    put_down(worker);
    if (++worker->gpu_failures < MOST_GPU_FAILURES) {
        return;
    }
    error_set(&worker->trouble, "%s", got.body.data);
    device_request *request = &worker->plan.orders.request;
    if (request->kind == DEVICE_CUDA) {
        worker->phase = ENGINE_RETIRED;
        return;
    }
    request->kind = DEVICE_CPU;
    error_prefix(&worker->trouble, "it goes on with its CPU, because ");
    reply_pack_text(got.kind, got.seconds, worker->trouble.message, answer);
}

/* Makes the reply to a task during which the engine ended. A limit on CPU time is no fault of the
 * task, and every new engine would reach it too. */
static void answer_for_dead_engine(engine *worker, const held_task *heard, buffer *answer) {
    reply_kind kind = worker->busy_count == 1 ? REPLY_CRASHED : REPLY_RETRY_SERIALLY;
    switch (put_down(worker)) {
    case PROCESS_TIMED_OUT:
        kind = REPLY_TIMED_OUT;
        break;
    case PROCESS_REACHED_CPU_LIMIT:
        kind = REPLY_BROKE_OFF;
        worker->phase = ENGINE_RETIRED;
        break;
    case PROCESS_ENDED_OTHERWISE:
        worker->plan.orders.one_at_a_time = true;
        break;
    }
    reply_pack_text(kind, clock_seconds() - heard->began, worker->trouble.message, answer);
}

/* The hand of a task has spoken, or died. */
static void hear(engine *worker, const held_task *heard, buffer *answer) {
    bool is_alone = worker->busy_count == 1;
    if (!channel_receive(worker->running.channels[heard->hand], answer)) {
        answer_for_dead_engine(worker, heard, answer);
        return;
    }
    reply got = reply_unpack(buffer_view(answer));
    worker->busy_count--;
    if (got.kind == REPLY_GPU_FAILED && is_alone) {
        judge_gpu(worker, got, answer);
    } else if (got.kind == REPLY_GPU_FAILED || got.kind == REPLY_RETRY_SERIALLY) {
        /* A fault of the GPU strikes both hands, whichever caused it. */
        put_down(worker);
        worker->plan.orders.one_at_a_time = true;
        error_set(&worker->trouble, "%s", got.body.data);
        reply_pack_text(REPLY_RETRY_SERIALLY, got.seconds, worker->trouble.message, answer);
    } else if (!heard->is_cpu_only) {
        worker->gpu_failures = 0;
    }
}

static bool any_speaks(struct pollfd *watched, size_t count, double seconds) {
    struct timespec patience = clock_interval(fmax(seconds, 0));
    return ppoll(watched, count, &patience, NULL) > 0;
}

/* With no task running, it can only greet or die. */
static void watch_idle(engine *worker, double seconds, buffer *greeting) {
    bool is_up = worker->phase == ENGINE_STARTING || worker->phase == ENGINE_READY;
    struct pollfd watched = {is_up ? worker->running.channels[0] : -1, .events = POLLIN};
    if (!any_speaks(&watched, 1, seconds)) {
        return;
    }
    if (worker->phase == ENGINE_READY) {
        put_down(worker);
    } else if (read_greeting(worker, greeting, &(device_label){0}, &worker->trouble) != STATUS_OK) {
        worker->phase = ENGINE_RETIRED;
    }
}

static bool watch_tasks(engine *worker, double seconds, size_t *place, buffer *answer) {
    const held_task *held = worker->held;
    struct pollfd watched[TASKS_PER_RANK] = {0};
    for (size_t i = 0; i < worker->busy_count; i++) {
        watched[i] = (struct pollfd){worker->running.channels[held[i].hand], .events = POLLIN};
    }
    if (!any_speaks(watched, worker->busy_count, seconds)) {
        return false;
    }
    *place = watched[0].revents == 0;
    hear(worker, &held[*place], answer);
    return true;
}

static bool await_answer(engine *worker, double seconds, size_t *place, buffer *answer) {
    if (worker->phase == ENGINE_RETIRED && worker->held_count > 0) {
        reply_pack_text(REPLY_RETIRED, 0, worker->trouble.message, answer);
        return true;
    }
    if (worker->busy_count > 0) {
        return watch_tasks(worker, seconds, place, answer);
    }
    watch_idle(worker, seconds, answer);
    return false;
}

bool engine_collect(engine *worker, double seconds, buffer *answer) {
    size_t place = 0;
    bool is_answered = await_answer(worker, seconds, &place, answer);
    if (is_answered) {
        reply_set_place(answer, place);
        buffer_free(&worker->held[place].message);
        memmove(&worker->held[place], &worker->held[place + 1],
                (--worker->held_count - place) * sizeof(held_task));
    }
    advance(worker);
    /* The signal that stops a run also ends engines, and that is no crash. */
    return is_answered && stop_signal() == 0;
}
