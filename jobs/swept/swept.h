/* `sunder swept`: the volume that a solid covers along a motion. */
#pragma once

#include "jobs/job.h"

extern const job SWEPT_JOB;
