#include "driver/cluster/watchdog.h"

#include <math.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "core/clock.h"
#include "driver/cluster/worker_process.h"

/* A hundred readings a second cost under a thousandth of a core. The longest gap that counts allows
 * for a late wake-up, and is also the most that one suspension can add to a task's time. */
#define SECONDS_BETWEEN_READINGS 0.01
#define LONGEST_COUNTED_GAP 0.025

/* The thread needs little stack, and the default would take megabytes of address space. */
enum { STACK_BYTES = 512 << 10 };

struct watchdog {
    pthread_t thread;
    bool has_thread;

    pthread_mutex_t lock; /* guards the fields below */
    double last_reading, seconds, time_left;
    bool is_closing;
};

/* The caller holds the lock. */
static void read_clock(watchdog *timer) {
    double now = clock_seconds();
    double gap = now - timer->last_reading;
    timer->seconds += timer->has_thread ? fmin(gap, LONGEST_COUNTED_GAP) : gap;
    timer->last_reading = now;
}

static void *watch(void *given) {
    watchdog *timer = given;
    for (bool is_closing = false; !is_closing;) {
        clock_sleep(SECONDS_BETWEEN_READINGS);
        pthread_mutex_lock(&timer->lock);
        read_clock(timer);
        if (timer->seconds > timer->time_left) {
            _exit(WORKER_EXIT_TIMED_OUT);
        }
        is_closing = timer->is_closing;
        pthread_mutex_unlock(&timer->lock);
    }
    return NULL;
}

static void end_thread(void *owned) {
    watchdog *timer = owned;
    if (timer->has_thread) {
        pthread_mutex_lock(&timer->lock);
        timer->is_closing = true;
        pthread_mutex_unlock(&timer->lock);
        pthread_join(timer->thread, NULL);
    }
}

status watchdog_new(arena *mem, watchdog **out, error *err) {
    TRY(NEW_OWNING(mem, *out, 1, end_thread, err));
    **out = (watchdog){.lock = PTHREAD_MUTEX_INITIALIZER, .time_left = INFINITY};
    return STATUS_OK;
}

/* The caller holds the lock. */
static status start_thread(watchdog *timer, error *err) {
    pthread_attr_t attributes;
    int refusal = pthread_attr_init(&attributes);
    if (refusal == 0) {
        pthread_attr_setstacksize(&attributes, STACK_BYTES);
        refusal = pthread_create(&timer->thread, &attributes, watch, timer);
        pthread_attr_destroy(&attributes);
    }
    if (refusal != 0) {
        return FAIL(err, STATUS_SYSTEM, "cannot start the thread that --time-limit needs: %s",
                    strerror(refusal));
    }
    timer->has_thread = true;
    return STATUS_OK;
}

status watchdog_start(watchdog *timer, double time_left, error *err) {
    status outcome = STATUS_OK;
    pthread_mutex_lock(&timer->lock);
    if (isfinite(time_left) && !timer->has_thread) {
        outcome = start_thread(timer, err);
    }
    timer->last_reading = clock_seconds();
    timer->seconds = 0;
    timer->time_left = time_left;
    pthread_mutex_unlock(&timer->lock);
    return outcome;
}

double watchdog_stop(watchdog *timer) {
    pthread_mutex_lock(&timer->lock);
    read_clock(timer);
    double seconds = timer->seconds;
    timer->time_left = INFINITY;
    pthread_mutex_unlock(&timer->lock);
    return seconds;
}
