# shellcheck shell=bash disable=SC2034
# Everything that differs between clusters. Edit this file, or put the settings that you change in a file
# of your own and name it in SEISDECON_SITE. It is read at submission, and again by each job.

# Given to sbatch, such as (--partition=compute --account=geo --nodes=2 --ntasks-per-node=64 --time=04:00:00).
sbatch_options=()

# Starts one rank for each task of the job. Use (mpirun) if 'srun --mpi=list' does not show pmix.
# --wait ends the other ranks a minute after one has died.
launcher=(srun --mpi=pmix --wait=60)

# The launcher of 'seisdecon campaign --local'. It is given -n RANKS.
local_launcher=(mpirun)

# How long before its time limit a job is told to checkpoint. SLURM may tell it up to a minute sooner.
warning_seconds=120

# A job that is still unfinished after this many returns to the queue stays stopped.
most_requeues=50

# Runs in each job before the launcher.
load_modules() {
  : # module load gcc openmpi hdf5-parallel fftw
}
