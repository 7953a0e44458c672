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

void stop_listen(void);

/* For an engine, which these signals simply end. */
void stop_forget(void);

bool is_stop_signal(int number);

/* The first of them to arrive, or 0. */
int stop_signal(void);

/* Fails with STATUS_STOPPED if one has. */
status stop_check(error *err);
