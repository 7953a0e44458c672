/* `sunder closest`: for each point of a scan, the nearest point of a model's boundary.
 *
 * The points are a streamed input (jobs/job.h), and the geometry is in geometry/distance/. */
#pragma once

#include "jobs/job.h"

extern const job CLOSEST_JOB;
