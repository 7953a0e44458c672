/* The limit on a process's CPU time: RLIMIT_CPU, which `ulimit -t` sets and children inherit.
 *
 * Linux sends SIGXCPU at the soft limit, and SIGKILL at the hard limit. `ulimit -t` sets both to
 * one value, and then only SIGKILL comes, which is also how a lack of memory ends a process. */
#pragma once

#include <stdbool.h>
#include <sys/resource.h>

#include "core/status.h"

/* Installs a signal handler that is called at the soft limit, or just before the hard limit. A
 * child process must call this again. */
void cpu_limit_handle(void (*handler)(int));

/* Whether the limit ended a child. `wait_status` and `used` are as wait4 gives them. */
bool cpu_limit_ended_child(int wait_status, const struct rusage *used);

/* Writes the message that the process called `who` has reached the limit. */
void cpu_limit_describe(const char *who, error *out);
