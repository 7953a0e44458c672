/* Elapsed time, for progress, timings and --time-limit. No job reads it. */
#pragma once

#include <time.h>

/* Monotonic time, in seconds since an arbitrary moment. */
static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline struct timespec clock_interval(double seconds) {
    time_t whole = (time_t)seconds;
    return (struct timespec){whole, (long)((seconds - (double)whole) * 1e9)};
}

/* A signal ends the sleep early. */
static inline void clock_sleep(double seconds) {
    struct timespec interval = clock_interval(seconds);
    nanosleep(&interval, NULL);
}

/* The processor time that this process has used. */
static inline double clock_cpu_seconds(void) {
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}
