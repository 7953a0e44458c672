#!/bin/bash
# A run on the GPUs of several nodes. It stops before its time is up, and queues itself again.
#     sbatch gpu.sbatch minkowski --each pairs.csv -o sums.h5
#SBATCH --job-name=sunder
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --gpus-per-task=1
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# Without --device, a rank whose GPU is unusable would go on with its two CPU cores.
if [[ " $* " != *" --device"[\ =]* ]]; then
    set -- "$@" --device cuda
fi

# After the kernel has killed any process of the step for its memory, srun exits with 1 whatever
# the run's own status was. Sunder therefore also writes its status to this file.
SUNDER_STATUS_FILE=$(mktemp)
export SUNDER_STATUS_FILE
trap 'rm -f "$SUNDER_STATUS_FILE"' EXIT

# Not every release of Slurm passes --cpus-per-task on to srun. MPICH needs SLURM_MPI_TYPE=pmi2.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" sunder "$@"
status=$?
if [[ -s $SUNDER_STATUS_FILE ]]; then
    status=$(<"$SUNDER_STATUS_FILE")
fi
if ((status == 75)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
