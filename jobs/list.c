#include "jobs/job.h"
#include "jobs/minkowski/minkowski.h"
#include "jobs/solve/solve.h"

const job *const JOBS[] = {&SOLVE_JOB, &MINKOWSKI_JOB, NULL};
