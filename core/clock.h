/* Elapsed time, for progress, timings and --time-limit. No job reads it. */
#pragma once

#include <time.h>

#include "core/status.h"

static inline double clock_read(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Monotonic time, in seconds since an arbitrary moment. */
static inline double clock_seconds(void) {
    return clock_read(CLOCK_MONOTONIC);
}

static inline struct timespec clock_interval(double seconds) {
    time_t whole = (time_t)seconds;
    return (struct timespec){whole, (long)((seconds - (double)whole) * 1e9)};
}

/* A signal ends the sleep early. */
static inline void clock_sleep(double seconds) {
    struct timespec left = clock_interval(seconds);
    nanosleep(&left, NULL);
}

/* The processor time that this process has used. */
static inline double clock_cpu_seconds(void) {
    return clock_read(CLOCK_PROCESS_CPUTIME_ID);
}

/* Reads MM:SS, HH:MM:SS, D-HH, D-HH:MM, D-HH:MM:SS or UNLIMITED, as sbatch does. A bare number
 * means seconds here, though minutes to sbatch. */
status duration_parse(const char *text, double *seconds, error *err);
