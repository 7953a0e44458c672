/* The cases that are not ok, which decide a command's last words and its exit status. */
#pragma once

#include "io/sink.h"

/* Starts as {0}. */
typedef struct {
    size_t cases, not_ok;
    error first;
} troubles;

/* Counts into `seen`. */
sink troubles_sink(troubles *seen);

/* Tells of any on standard error, and returns the exit status. */
int troubles_report(const troubles *seen);
