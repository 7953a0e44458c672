#!/bin/bash
# A run on CPUs alone, with a rank for each core. If it runs out of time, submit it again.
#     sbatch --ntasks=256 cpu.sbatch minkowski --each pairs.csv -o sums.h5
#SBATCH --job-name=sunder
#SBATCH --ntasks=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

srun --mpi=pmix --kill-on-bad-exit sunder "$@" --device cpu
