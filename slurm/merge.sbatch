#!/bin/bash
# Joins the shards in a folder into one result, or names those that are missing.
#SBATCH --job-name=sunder-merge
#SBATCH --ntasks=1
#SBATCH --time=01:00:00

folder=$1 result=$2
sunder merge "$folder"/*.h5 -o "$result"
