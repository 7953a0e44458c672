/* `sunder minkowski`: the sum of two solids that closed meshes bound.
 *
 *     problem.c   reads the options and the meshes (solid.c), and each case's settings
 *     tasks.c     one task convolves and cuts, one for each group finds faces, merge stitches
 *     sum.h       the geometry
 *
 * docs/minkowski.md states what is guaranteed, and why. */
#pragma once

#include "jobs/job.h"

extern const job MINKOWSKI_JOB;
