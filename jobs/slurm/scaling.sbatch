#!/bin/bash
# One rank count of a scaling study. scaling.py writes the file of steps, and submits this.
#
#SBATCH --job-name=seisdecon-scaling
#SBATCH --no-requeue

# shellcheck source=jobs/slurm/functions.sh
source "$1/functions.sh" || exit 2
load_modules
set -e
# shellcheck source=/dev/null
source "$2"
