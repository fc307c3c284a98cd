#!/usr/bin/env bash
# Runs one shard of a sweep in each task of a Slurm job array:
#
#     sbatch --array=1-8 scripts/slurm-array.sh sweep.yaml --out DIR
#
# When the array is done, `slab-moments run sweep.yaml --out DIR` gathers the cases.
# Set SLAB_MOMENTS if the binary is not on the PATH.
#
#SBATCH --job-name=slab-moments
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
set -euo pipefail

: "${SLURM_ARRAY_TASK_ID:?submit this script with sbatch --array=1-N}"
count=$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))
if ((count != SLURM_ARRAY_TASK_COUNT)); then
    echo "error: the array has gaps; give a whole range such as --array=1-8 (finished cases are reused)" >&2
    exit 2
fi

exec "${SLAB_MOMENTS:-slab-moments}" run "$@" \
    --shard "$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))/$count" \
    --threads "${SLURM_CPUS_PER_TASK:-1}"
