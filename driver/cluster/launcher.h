/* What the environment says of how this process was started. None of this needs MPI to run. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whether mpirun, or srun with PMIx or PMI, started more than this one process. */
bool launcher_started_ranks(void);

/* How many copies of this process the mpiexec of Open MPI or MPICH started; 1 if neither did. */
size_t launcher_mpiexec_copies(void);

/* How many copies of this process srun started; 1 if it did not. */
size_t launcher_srun_copies(void);

/* True on the first of the ranks that srun started with PMI and not PMIx. Most builds of Open MPI
 * cannot start that way, and end the process in MPI_Init. */
bool launcher_lacks_pmix(void);

/* The most threads for each of this many ranks on the node, by OMP_NUM_THREADS and by Slurm's
 * allocation, which not every cluster enforces by binding. */
size_t launcher_most_threads(size_t ranks_on_node);

/* The stack that OMP_STACKSIZE asks for each thread, or 0. */
size_t launcher_stack_bytes(void);

/* Sets Open MPI's options, where the user has not. */
void launcher_tune_mpi(void);
