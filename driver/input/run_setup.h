/* From a command line to a loaded job.
 *
 * Rank 0 reads and checks everything. It packs what the other ranks need, once, and they load the
 * job from those bytes. */
#pragma once

#include "driver/cli/options.h"
#include "jobs/execution/setup.h"

status setup_from_files(arena *mem, const command_line *line, job_setup *out, error *err);
void setup_pack(const job_setup *setup, buffer *out);

/* The setup keeps pointers into `packed`. */
status setup_unpack(arena *mem, const command_line *line, byte_view packed, job_setup *out,
                    error *err);
