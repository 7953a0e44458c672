/* Where a result comes from, and its settings: all that decides it, by which later runs know it. */
#pragma once

#include "driver/input/run_setup.h"

status describe_provenance(arena *mem, const command_line *line, const job_setup *setup,
                           provenance *out, error *err);

/* Whether `stored` are the settings that release 0.2.0 wrote for this run, which has STEP or IGES
 * inputs. If so, it tells the user that the stored cases come from that release's reading. */
bool settings_are_of_release_0_2(const job_setup *setup, const provenance *origin,
                                 const char *stored);

/* Names the first input or option in which other settings differ from those of `origin`. */
void describe_difference(const provenance *origin, const char *other, error *out);

/* The length of a shard's settings without their last line, which says which shard it is. */
size_t settings_of_batch(const char *settings);
