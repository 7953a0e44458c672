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

# Not every release of Slurm passes --cpus-per-task on to srun.
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" sunder "$@"
status=$?
if ((status == 75)); then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
