/* `sunder closest`: for each point of a scan, the nearest point of a model's boundary.
 *
 * The points are a streamed input (jobs/job.h). Each task gives some of them to find_closest. */
#pragma once

#include "jobs/job.h"

extern const job CLOSEST_JOB;
