/* `sunder solve`, the command for geometry/solver/solver.h.
 *
 *     problem.c         reads the systems, and binds options and columns to their symbols
 *     symbol_columns.c  finds the columns that spell a symbol in another way
 *     case_values.c     reads one case's box and parameters
 *     run.c             one task: steps of the search, whose open subproblems become subtasks
 *     merge.c           writes each solution into the columns of the result */
#pragma once

#include "jobs/job.h"

extern const job SOLVE_JOB;
