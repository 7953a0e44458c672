#include "jobs/job.h"
#include "jobs/solve/solve.h"

const job *const JOBS[] = {&SOLVE_JOB, NULL};
