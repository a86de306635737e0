#!/bin/bash
#SBATCH --job-name=hmm-worker
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=500M
#SBATCH --time=04:00:00
#
# sbatch --dependency=after:COORDINATOR-JOB [--array=1-100] deploy/slurm/workers.sbatch OUT.h5
#
# Submit more at any time. A worker that is cancelled or runs out of time returns its leases. hmm-worker must be on PATH.
set -euo pipefail

shared=${1:?give OUT.h5}.farm

# Gives a coordinator that has just started the time to take back an earlier run's "complete".
sleep 3
until [[ -e $shared/address || -e $shared/complete ]]; do
  if ((SECONDS > 600)); then
    echo "no coordinator has written $shared/address" >&2
    exit 1
  fi
  sleep 2
done
if [[ -e $shared/complete ]]; then
  echo "the campaign is complete"
  exit 0
fi
# The address may still be that of a coordinator that was killed. The worker reads it again until one answers.
exec hmm-worker --address-file "$shared/address" --credentials "$shared" --threads "${SLURM_CPUS_PER_TASK:-1}"
