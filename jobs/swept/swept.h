/* `sunder swept`: the volume that a solid covers along a motion. geometry/swept/sweep.h has the
 * algorithm, and tasks.h spreads a case over tasks. */
#pragma once

#include "jobs/job.h"

extern const job SWEPT_JOB;
