/* SIGTERM, SIGINT and SIGUSR1 ask a run to stop.
 *
 * The loops that pass messages see the request, save what they have and return. A process that has
 * not ended a few seconds later ends where it stands, with the same exit status. That is safe,
 * since a run may be killed at any moment.
 *
 * A rank that reaches its limit on CPU time says so, and ends at once. */
#pragma once

#include <stdbool.h>

#include "core/status.h"

/* Installs the signal handlers. */
void stop_listen(void);

/* Restores the default actions. A worker calls this, since these signals simply end it. */
void stop_forget(void);

bool is_stop_signal(int number);

/* The first stop signal that arrived, or 0. */
int stop_signal(void);

/* Fails with STATUS_STOPPED if a stop signal has arrived. */
status stop_if_signalled(error *err);

/* Rewrites the existing file that SUNDER_STATUS_FILE names. A signal handler may call this. */
void status_file_write(int exit_status);
