#include "driver/engine.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

#include "driver/task.h"

/* A ring of slots. Each holds a task from when it is submitted until it is done, and then its reply
 * until that is collected. */
struct engine {
    const job_setup *setup;
    device *dev;
    pthread_t thread;
    bool started;

    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t changed;
    buffer slots[TASKS_PER_RANK];
    size_t submitted, done, collected;
    bool stopping;
};

static void *work(void *started) {
    engine *worker = started;
    pthread_mutex_lock(&worker->lock);
    while (!worker->stopping) {
        if (worker->done == worker->submitted) {
            pthread_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        buffer *slot = &worker->slots[worker->done % TASKS_PER_RANK];
        pthread_mutex_unlock(&worker->lock);
        buffer reply = {0};
        task_perform(worker->setup, worker->dev, buffer_span(slot), &reply);
        buffer_free(slot);
        *slot = reply;
        pthread_mutex_lock(&worker->lock);
        worker->done++;
        pthread_cond_broadcast(&worker->changed);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void stop(void *started) {
    engine *worker = started;
    if (worker->started) {
        pthread_mutex_lock(&worker->lock);
        worker->stopping = true;
        pthread_cond_broadcast(&worker->changed);
        pthread_mutex_unlock(&worker->lock);
        pthread_join(worker->thread, NULL);
    }
    for (size_t i = 0; i < TASKS_PER_RANK; i++) {
        buffer_free(&worker->slots[i]);
    }
}

status engine_start(arena *mem, const job_setup *setup, device *dev, engine **out, error *err) {
    engine *worker;
    TRY(NEW_OWNING(mem, worker, 1, stop, err));
    *worker = (engine){.setup = setup, .dev = dev, .lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&worker->changed, &steady);
    int refusal = pthread_create(&worker->thread, NULL, work, worker);
    if (refusal != 0) {
        return FAIL(err, STATUS_SYSTEM, "cannot start a thread: %s", strerror(refusal));
    }
    worker->started = true;
    *out = worker;
    return STATUS_OK;
}

void engine_submit(engine *worker, buffer *task) {
    pthread_mutex_lock(&worker->lock);
    worker->slots[worker->submitted++ % TASKS_PER_RANK] = *task;
    *task = (buffer){0};
    pthread_cond_broadcast(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
}

bool engine_collect(engine *worker, double seconds, buffer *reply) {
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    long nanoseconds = until.tv_nsec + (long)(seconds * 1e9);
    until.tv_sec += nanoseconds / 1000000000;
    until.tv_nsec = nanoseconds % 1000000000;

    pthread_mutex_lock(&worker->lock);
    bool patient = seconds > 0;
    while (patient && worker->collected == worker->done) {
        patient = pthread_cond_timedwait(&worker->changed, &worker->lock, &until) == 0;
    }
    bool ready = worker->collected < worker->done;
    if (ready) {
        buffer *slot = &worker->slots[worker->collected++ % TASKS_PER_RANK];
        buffer_free(reply);
        *reply = *slot;
        *slot = (buffer){0};
    }
    pthread_mutex_unlock(&worker->lock);
    return ready;
}
