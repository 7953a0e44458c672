/* Where a result comes from, and its *settings*: all that decides the result, as lines of
 * "NAME: VALUE". A later run knows a result or a journal by them, so their form is fixed. */
#pragma once

#include "jobs/execution/setup.h"

/* The start of the last line of a shard's settings. */
#define SHARD_SETTING "--shard: "

/* Fills in all of the provenance but its `command_line`. */
status describe_origin(arena *mem, const job_setup *setup, provenance *out, error *err);

/* Sets `settings` from the setup and from the provenance's `input_hashes`. */
status describe_settings(arena *mem, const job_setup *setup, provenance *out, error *err);
