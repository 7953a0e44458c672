#include "driver/cluster/worker_process.h"

#include <assert.h>
#include <math.h>
#include <poll.h>
#include <string.h>

#include "core/clock.h"
#include "driver/cluster/child_process.h"
#include "driver/cluster/stop.h"
#include "jobs/execution/message.h"

/* A rank gives its GPU up after this many failures in a row. That is one more than the times that
 * a task is tried on GPUs, so that no single case can cost a rank its GPU. */
enum { MOST_GPU_FAILURES = 3 };

typedef enum { WORKER_DOWN, WORKER_STARTING, WORKER_READY, WORKER_RETIRED } worker_phase;

typedef struct {
    buffer message;
    size_t thread; /* this field and the next two are set when the task starts */
    bool is_cpu_only;
    double began;
} held_task;

struct worker_process {
    worker_plan plan;
    process running;
    worker_phase phase;
    size_t threads;
    error cause; /* why the worker last ended, or is retired */

    held_task held[TASKS_PER_RANK]; /* oldest first, so running tasks come first */
    size_t held_count, busy_count;
    size_t gpu_failures;
};

static void end_worker(void *owned) {
    worker_process *worker = owned;
    bool is_idle = worker->phase == WORKER_READY && worker->busy_count == 0;
    process_end(&worker->running, !is_idle, &worker->cause);
    for (size_t i = 0; i < worker->held_count; i++) {
        buffer_free(&worker->held[i].message);
    }
}

static status read_handshake(worker_process *worker, buffer *bytes, device_label *label,
                             error *err) {
    if (!channel_receive(worker->running.channels[0], bytes)) {
        process_end(&worker->running, true, err);
        error_prefix(err, WORKER_NAME " ended while it started: ");
        TRY(stop_if_signalled(err));
        return STATUS_SYSTEM;
    }
    byte_view handshake = buffer_view(bytes);
    status outcome = (status)bytes_get_u64(&handshake);
    worker->threads = bytes_get_u64(&handshake);
    label->is_gpu = bytes_get_u64(&handshake);
    label->name = bytes_get_text(&handshake);
    worker->phase = WORKER_READY;
    return outcome == STATUS_OK ? STATUS_OK : FAIL(err, outcome, "%s", label->name);
}

status worker_start(arena *mem, const worker_plan *plan, worker_process **out, device_label *label,
                    error *err) {
    buffer *handshake;
    TRY(buffer_new(mem, 1, &handshake, err));
    TRY(NEW_OWNING(mem, *out, 1, end_worker, err));
    (*out)->plan = *plan;
    TRY(process_start(plan, &(*out)->running, err));
    return read_handshake(*out, handshake, label, err);
}

/* If the task cannot be sent, the worker is dead, and the next poll shows that. The message is kept
 * only if the failure of a task on the other thread could make this task start again. */
static void start_task(worker_process *worker) {
    size_t thread = worker->busy_count > 0 && worker->held[0].thread == 0;
    held_task *next = &worker->held[worker->busy_count++];
    task given = task_unpack(buffer_view(&next->message));
    channel_send(worker->running.channels[thread], buffer_view(&next->message));
    *next = (held_task){next->message, thread, given.is_cpu_only, clock_seconds()};
    if (worker->threads == 1) {
        buffer_free(&next->message);
    }
}

/* Starts what can be started: a new worker, or tasks. */
static void advance(worker_process *worker) {
    if (worker->held_count == 0 || stop_signal() != 0) {
        return;
    }
    if (worker->phase == WORKER_DOWN) {
        status outcome = process_start(&worker->plan, &worker->running, &worker->cause);
        worker->phase = outcome == STATUS_OK ? WORKER_STARTING : WORKER_RETIRED;
    }
    while (worker->phase == WORKER_READY &&
           worker->busy_count < MIN(worker->threads, worker->held_count)) {
        start_task(worker);
    }
}

void worker_submit(worker_process *worker, buffer *message) {
    assert(worker->held_count < TASKS_PER_RANK);
    worker->held[worker->held_count++] = (held_task){.message = *message};
    *message = (buffer){0};
    advance(worker);
}

/* Kills the worker. Its running tasks go back to waiting, except one that the caller answers. */
static process_ending kill_worker(worker_process *worker) {
    worker->phase = WORKER_DOWN;
    worker->busy_count = 0;
    return process_end(&worker->running, true, &worker->cause);
}

/* A CUDA context that has failed stays unusable, but a new process gets a new one. */
static void handle_gpu_failure(worker_process *worker, reply got, buffer *answer) {
    kill_worker(worker);
    if (++worker->gpu_failures < MOST_GPU_FAILURES) {
        return;
    }
    error_set(&worker->cause, "%s", got.body.data);
    device_request *request = &worker->plan.config.request;
    if (request->kind == DEVICE_CUDA) {
        worker->phase = WORKER_RETIRED;
        return;
    }
    request->kind = DEVICE_CPU;
    error_prefix(&worker->cause, "it goes on with its CPU, because ");
    reply_pack_text(got.kind, got.seconds, worker->cause.message, answer);
}

/* Makes the reply to a task during which the worker ended. A limit on CPU time is no fault of the
 * task, and every new worker would reach it too. */
static void answer_for_dead_worker(worker_process *worker, const held_task *answered,
                                   buffer *answer) {
    reply_kind kind = worker->busy_count == 1 ? REPLY_CRASHED : REPLY_RETRY_SERIALLY;
    switch (kill_worker(worker)) {
    case PROCESS_TIMED_OUT:
        kind = REPLY_TIMED_OUT;
        break;
    case PROCESS_REACHED_CPU_LIMIT:
        kind = REPLY_BROKE_OFF;
        worker->phase = WORKER_RETIRED;
        break;
    case PROCESS_ENDED_OTHERWISE:
        worker->plan.config.one_at_a_time = true;
        break;
    }
    reply_pack_text(kind, clock_seconds() - answered->began, worker->cause.message, answer);
}

/* Receives the reply to a task whose channel is readable, or finds that the worker has died. */
static void receive_reply(worker_process *worker, const held_task *answered, buffer *answer) {
    bool is_alone = worker->busy_count == 1;
    if (!channel_receive(worker->running.channels[answered->thread], answer)) {
        answer_for_dead_worker(worker, answered, answer);
        return;
    }
    reply got = reply_unpack(buffer_view(answer));
    worker->busy_count--;
    if (got.kind == REPLY_GPU_FAILED && is_alone) {
        handle_gpu_failure(worker, got, answer);
    } else if (got.kind == REPLY_GPU_FAILED || got.kind == REPLY_RETRY_SERIALLY) {
        /* A fault of the GPU strikes both threads, whichever caused it. */
        kill_worker(worker);
        worker->plan.config.one_at_a_time = true;
        error_set(&worker->cause, "%s", got.body.data);
        reply_pack_text(REPLY_RETRY_SERIALLY, got.seconds, worker->cause.message, answer);
    } else if (!answered->is_cpu_only) {
        worker->gpu_failures = 0;
    }
}

static bool any_is_readable(struct pollfd *watched, size_t count, double seconds) {
    struct timespec timeout = clock_interval(fmax(seconds, 0));
    return ppoll(watched, count, &timeout, NULL) > 0;
}

/* With no task running, a worker can only send its handshake or die. */
static void watch_idle(worker_process *worker, double seconds, buffer *handshake) {
    bool is_up = worker->phase == WORKER_STARTING || worker->phase == WORKER_READY;
    struct pollfd watched = {.fd = is_up ? worker->running.channels[0] : -1, .events = POLLIN};
    if (!any_is_readable(&watched, 1, seconds)) {
        return;
    }
    if (worker->phase == WORKER_READY) {
        kill_worker(worker);
    } else if (read_handshake(worker, handshake, &(device_label){0}, &worker->cause) != STATUS_OK) {
        worker->phase = WORKER_RETIRED;
    }
}

static bool watch_tasks(worker_process *worker, double seconds, size_t *place, buffer *answer) {
    const held_task *held = worker->held;
    struct pollfd watched[TASKS_PER_RANK] = {0};
    for (size_t i = 0; i < worker->busy_count; i++) {
        watched[i] =
            (struct pollfd){.fd = worker->running.channels[held[i].thread], .events = POLLIN};
    }
    if (!any_is_readable(watched, worker->busy_count, seconds)) {
        return false;
    }
    *place = watched[0].revents == 0;
    receive_reply(worker, &held[*place], answer);
    return true;
}

static bool await_answer(worker_process *worker, double seconds, size_t *place, buffer *answer) {
    if (worker->phase == WORKER_RETIRED && worker->held_count > 0) {
        reply_pack_text(REPLY_RETIRED, 0, worker->cause.message, answer);
        return true;
    }
    if (worker->busy_count > 0) {
        return watch_tasks(worker, seconds, place, answer);
    }
    watch_idle(worker, seconds, answer);
    return false;
}

bool worker_collect(worker_process *worker, double seconds, buffer *answer) {
    size_t place = 0;
    bool is_answered = await_answer(worker, seconds, &place, answer);
    if (is_answered) {
        reply_set_place(answer, place);
        buffer_free(&worker->held[place].message);
        memmove(&worker->held[place], &worker->held[place + 1],
                (--worker->held_count - place) * sizeof(held_task));
    }
    advance(worker);
    /* The signal that stops a run also ends workers, and that is no crash. */
    return is_answered && stop_signal() == 0;
}
