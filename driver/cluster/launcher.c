#include "driver/cluster/launcher.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/arena.h"

static size_t count_in(const char *variable, size_t otherwise) {
    const char *text = getenv(variable);
    size_t count = text ? strtoul(text, NULL, 10) : 0;
    return count > 0 ? count : otherwise;
}

/* Hydra is the mpiexec of MPICH and of the libraries derived from it. */
static bool is_under_hydra(void) {
    return getenv("MPI_LOCALNRANKS") != NULL;
}

/* Within a Slurm job, mpiexec starts a proxy on each node through srun. Its ranks inherit the
 * variables of that step, which count the proxies, and so its own variables come first. */
static bool is_under_mpiexec(void) {
    return getenv("OMPI_COMM_WORLD_SIZE") || is_under_hydra();
}

size_t launcher_mpiexec_copies(void) {
    return count_in("OMPI_COMM_WORLD_SIZE", is_under_hydra() ? count_in("PMI_SIZE", 1) : 1);
}

bool launcher_started_ranks(void) {
    if (getenv("OMPI_COMM_WORLD_SIZE")) {
        return launcher_mpiexec_copies() > 1;
    }
    size_t pmi_size = count_in("PMI_SIZE", 0);
    if (pmi_size > 0) {
        return pmi_size > 1;
    }
    if (is_under_hydra()) {
        return true; /* With -pmi-port, only MPI_Init can tell the number of ranks. */
    }
    return count_in("SLURM_STEP_NUM_TASKS", 0) != 1 && (getenv("PMIX_RANK") || getenv("PMI_RANK"));
}

/* With --pty, the step's tasks are shells, and only the first has a user at it. */
size_t launcher_srun_copies(void) {
    bool is_direct = !is_under_mpiexec() && !getenv("SLURM_PTY_PORT");
    return is_direct ? count_in("SLURM_STEP_NUM_TASKS", 1) : 1;
}

bool launcher_lacks_pmix(void) {
    return launcher_srun_copies() > 1 && !getenv("PMIX_RANK") && count_in("PMI_RANK", 0) == 0;
}

size_t launcher_most_threads(size_t ranks_on_node) {
    size_t share = count_in("SLURM_CPUS_ON_NODE", SIZE_MAX) / ranks_on_node;
    size_t allocated = MAX(MIN(share, count_in("SLURM_CPUS_PER_TASK", SIZE_MAX)), 1);
    return MIN(allocated, count_in("OMP_NUM_THREADS", SIZE_MAX));
}

/* The value is a number and a unit of B, K, M or G. The default unit is K. */
size_t launcher_stack_bytes(void) {
    static const char UNITS[] = "BKMG";
    const char *text = getenv("OMP_STACKSIZE");
    char *rest;
    size_t count = strtoul(text ? text : "", &rest, 10);
    char letter = rest[strspn(rest, " ")];
    const char *unit = strchr(UNITS, letter ? toupper((unsigned char)letter) : 'K');
    return unit ? count << (10 * (unit - UNITS)) : 0;
}

/* Probing for network fabrics is most of MPI_Init's time, and a job on one node needs none. */
void launcher_tune_mpi(void) {
    bool is_on_one_node =
        count_in("OMPI_COMM_WORLD_SIZE", 0) == count_in("OMPI_COMM_WORLD_LOCAL_SIZE", 1);
    if (is_on_one_node && !getenv("OMPI_MCA_pml") && !getenv("OMPI_MCA_btl")) {
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "^ofi,openib,uct,usnic", 0);
    }
}
