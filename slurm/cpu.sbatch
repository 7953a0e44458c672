#!/bin/bash
# A run on CPUs alone, with a rank for each core. If it runs out of time, submit it again.
#     sbatch --ntasks=256 cpu.sbatch minkowski --each pairs.csv -o sums.h5
#SBATCH --job-name=sunder
#SBATCH --ntasks=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

if [[ " $* " != *" --device"[\ =]* ]]; then
    set -- "$@" --device cpu
fi

# After the kernel has killed any process of the step for its memory, srun exits with 1 whatever
# the run's own status was. Sunder therefore also writes its status to this file.
SUNDER_STATUS_FILE=$(mktemp)
export SUNDER_STATUS_FILE
trap 'rm -f "$SUNDER_STATUS_FILE"' EXIT

# MPICH needs SLURM_MPI_TYPE=pmi2.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit sunder "$@"
status=$?
if [[ -s $SUNDER_STATUS_FILE ]]; then
    status=$(<"$SUNDER_STATUS_FILE")
fi
exit "$status"
