#include "jobs/job.h"

const job *const JOBS[] = {&SOLVE_JOB,   &MINKOWSKI_JOB, &SWEPT_JOB,    &HAUSDORFF_JOB,
                           &CONTACT_JOB, &RAYTRAP_JOB,   &BISECTOR_JOB, &INTERSECT_JOB,
                           &CLOSEST_JOB, &CLEARANCE_JOB, NULL};
