#!/bin/bash
#SBATCH --job-name=hmm-coordinator
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=24:00:00
#
# sbatch deploy/slurm/coordinator.sbatch CAMPAIGN.toml OUT.h5 [hmm-coordinator's options]
#
# OUT.h5 must be on a file system that the workers share: they find the address and the credentials in OUT.h5.farm/.
# Submit it again to resume. HMM_PORT and HMM_HOST change where workers connect. hmm-coordinator must be on PATH.
set -euo pipefail

campaign=${1:?give CAMPAIGN.toml OUT.h5}
dataset=${2:?give CAMPAIGN.toml OUT.h5}
shift 2
shared=$dataset.farm
listen=(--listen "0.0.0.0:${HMM_PORT:-7411}" --address-file "$shared/address" --advertise "${HMM_HOST:-$(hostname)}")
# Another campaign on this node may have the usual port.
[[ -n ${HMM_PORT:-} ]] || listen+=(--or-any-port)

hmm-coordinator --make-credentials "$shared"
rm -f "$shared/complete"
# The data set's lock says the same, but not where a file system keeps each node's locks to itself.
if [[ -e $shared/address ]] && hmm-coordinator --status "$(<"$shared/address")" --credentials "$shared" &>/dev/null; then
  echo "a coordinator for $dataset is already running at $(<"$shared/address")" >&2
  exit 2
fi
# At the time limit Slurm signals the coordinator too. This shell must stay while it publishes.
trap : TERM

hmm-coordinator "$campaign" --dataset "$dataset" "${listen[@]}" --credentials "$shared" --linger 10 "$@"
touch "$shared/complete"
