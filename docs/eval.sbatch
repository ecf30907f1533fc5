#!/bin/bash
# A study as a Slurm array. Each task reads its shard from the array's variables,
# and one that is requeued goes on where it stopped.
#
#   job=$(sbatch --parsable docs/eval.sbatch DIR RESULTS [flags of eval])
#   sbatch --dependency=afterany:$job --wrap "ospdim report RESULTS"
#
#SBATCH --job-name=ospdim
#SBATCH --array=1-3
#SBATCH --cpus-per-task=4
#SBATCH --mem=4G
#SBATCH --time=2:00:00
#SBATCH --requeue
set -eu

# Not every cluster confines a task to the cores it asked for.
export GOMAXPROCS=${SLURM_CPUS_PER_TASK:-1}

exec ospdim eval "$1" --out "$2" "${@:3}"
