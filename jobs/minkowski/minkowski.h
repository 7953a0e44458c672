/* `sunder minkowski`: the sum of two solids that closed meshes bound, or the erosion of one by the
 * other. geometry/minkowski/sum.h has the algorithm.
 *
 *     cases.c       prepares the solids, and turns each case into a sum_request
 *     minkowski.c   the parameters, and which cases share launches
 *
 * jobs/boundary/tasks.h spreads a large case over tasks, and jobs/boundary/results.h has the
 * columns. */
#pragma once

#include "jobs/job.h"

extern const job MINKOWSKI_JOB;
