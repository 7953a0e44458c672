#!/bin/bash
# One shard of a batch, as a task of the job array that submit-array makes.
#SBATCH --job-name=sunder-shard
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# After the kernel has killed any process of the step for its memory, srun exits with 1 whatever
# the run's own status was. Sunder therefore also writes its status to this file.
SUNDER_STATUS_FILE=$(mktemp)
export SUNDER_STATUS_FILE
trap 'rm -f "$SUNDER_STATUS_FILE"' EXIT

shards=$1 folder=$2 index=$SLURM_ARRAY_TASK_ID
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" sunder "${@:3}" --shard "$index/$shards" -o "$folder/$index.h5"
status=$?
if [[ -s $SUNDER_STATUS_FILE ]]; then
    status=$(<"$SUNDER_STATUS_FILE")
fi
if ((status == 75)); then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$index"
fi
exit "$status"
