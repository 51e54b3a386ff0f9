# shellcheck shell=bash
# What the batch scripts in this folder share. Site settings are in site.sh.

scripts=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd -P)
# shellcheck source=jobs/slurm/site.sh
source "$scripts/site.sh"
if [[ -n ${SEISDECON_SITE:-} ]]; then
  [[ -f $SEISDECON_SITE ]] || { echo "seisdecon: error: $SEISDECON_SITE: there is no such site file." >&2; exit 2; }
  SEISDECON_SITE=$(realpath -- "$SEISDECON_SITE")
  # shellcheck source=/dev/null
  source "$SEISDECON_SITE"
fi
if ((EUID == 0)); then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

resumable=75
mark=$HOSTNAME.$$.$RANDOM
was_warned=no
was_ended=no
# Set before anything slow, because either signal would otherwise kill this shell.
trap 'was_warned=yes' USR1
trap 'was_ended=yes' TERM

# The program that these scripts were installed or built with, unless SEISDECON_PROGRAM names another.
find_program() {
  local candidate
  for candidate in "$scripts/../../../bin/seisdecon" "$scripts/../../build/bin/seisdecon"; do
    [[ -x $candidate ]] && break
    candidate=seisdecon
  done
  echo "${SEISDECON_PROGRAM:-$candidate}"
}

# use_local_launcher [RANKS]: for a run without SLURM, which may have more ranks than there are cores.
use_local_launcher() {
  export OMPI_MCA_rmaps_base_oversubscribe=1
  export PRTE_MCA_rmaps_default_mapping_policy=${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}
  # shellcheck disable=SC2034
  launcher=("${local_launcher[@]}" ${1:+-n "$1"})
}

# One rank that hears the signal stops them all. Not every mpirun passes signals on, so the ranks on this
# node are told directly, and the launcher only if there are none. The ranks need not be its children:
# they are known by the mark in their environment.
tell_ranks_to_stop() {
  local process ranks=()
  for process in $(pgrep -u "$EUID" -x seisdecon); do
    if grep -qzxF "SEISDECON_LAUNCH=$mark" "/proc/$process/environ"; then ranks+=("$process"); fi
  done
  kill -USR1 "${ranks[@]:-$1}"
}

# launch LAUNCHER... COMMAND...: returns the command's exit status, or 75 if it was told to stop.
launch() {
  [[ $was_warned$was_ended == nono ]] || return "$resumable"
  # In the background, because a shell handles no signal while it waits for a foreground command.
  SEISDECON_LAUNCH=$mark "$@" </dev/null &
  local launched=$! status told=no
  while true; do
    if [[ $was_warned$was_ended != nono && $told == no ]]; then
      told=yes
      # Repeated, because a launcher that is still starting its ranks drops the signal.
      while tell_ranks_to_stop "$launched" && sleep 2 && kill -0 "$launched"; do :; done >/dev/null 2>&1 &
    fi
    wait "$launched"
    status=$?
    kill -0 "$launched" 2>/dev/null || break
  done
  # A signal may have cut the last wait short.
  if ((status > 128)); then
    wait "$launched"
    status=$?
  fi
  # A rank that is told before it can handle signals dies of one, and has lost nothing.
  if [[ $told == yes ]] && ((status > 128)); then status=$resumable; fi
  return "$status"
}

# end_job STATUS: puts a run that stopped early back in the queue, unless the job was cancelled.
end_job() {
  # The plain id of an array's last task stands for the whole array.
  local job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
  job=${job:-$SLURM_JOB_ID}
  if (($1 == resumable)) && [[ $was_ended == no && $(squeue --noheader --jobs="$job" --format=%T) == RUNNING ]]; then
    if ((${SLURM_RESTART_COUNT:-0} < most_requeues)); then
      echo "seisdecon: returning job $job to the queue" >&2
      scontrol requeue "$job"
    else
      echo "seisdecon: error: still unfinished after $most_requeues returns to the queue. Ask for more time." >&2
    fi
  fi
  exit "$1"
}
