/* A count of the cases that are not ok, which decides a command's last message and its exit status.
 */
#pragma once

#include "io/sink.h"

/* A summary starts as {0}. */
typedef struct {
    size_t cases, not_ok;
    error first;
} failure_summary;

/* A sink that counts into `seen`. */
sink failure_summary_sink(failure_summary *seen);

/* Reports any such cases on standard error, and returns the exit status. */
int failure_summary_report(const failure_summary *seen);
