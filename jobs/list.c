#include "jobs/clearance/clearance.h"
#include "jobs/closest/scan.h"
#include "jobs/minkowski/minkowski.h"
#include "jobs/solve/solve.h"
#include "jobs/spline/spline_job.h"
#include "jobs/swept/swept.h"

const job *const JOBS[] = {&SOLVE_JOB,   &MINKOWSKI_JOB, &SWEPT_JOB,    &HAUSDORFF_JOB,
                           &CONTACT_JOB, &RAYTRAP_JOB,   &BISECTOR_JOB, &INTERSECT_JOB,
                           &CLOSEST_JOB, &CLEARANCE_JOB, NULL};
