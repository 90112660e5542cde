#!/usr/bin/env bash
#SBATCH --job-name=steinwald
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --signal=B:TERM@120
#
# One coordinator on the first node, and one worker on every node:
#
#   sbatch --nodes=20 --exclusive deploy/slurm.sh network.swg --output tree.json --checkpoint state
#
# The arguments are those of `steinwald solve`. STEINWALD names the program if it is not on the PATH, and
# STEINWALD_PORT a fixed port. --no-kill lets the job outlive a worker's node; if the first node dies, Slurm
# requeues the job, which resumes from its checkpoint. The signal makes it write its tree before time is up.
set -euo pipefail

program=${STEINWALD:-steinwald}
address=$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
# Below the range that Linux gives to outgoing connections, and different for jobs that share a node.
port=${STEINWALD_PORT:-$((20000 + SLURM_JOB_ID % 10000))}
# The token reaches the workers in their environment, never on a command line.
STEINWALD_TOKEN=${STEINWALD_TOKEN:-$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')}
export STEINWALD_TOKEN

# Debian resolves a node's own name to a loopback address, which other nodes could not reach.
listen=0.0.0.0
[[ $address == 127.* ]] && listen=$address

# One step for each node, so that losing a node ends only its own worker.
for node in $(scontrol show hostnames "$SLURM_JOB_NODELIST"); do
  srun --overlap --whole --nodes=1 --ntasks=1 --nodelist="$node" --export=ALL \
    "$program" worker --coordinator "$address:$port" --name "$node" --once --give-up-after 300 --quiet &
done

# Waiting for all would hang if a node died first. A later --min-workers among the arguments overrides this.
"$program" solve --listen "$listen:$port" --min-workers 1 "$@" &
coordinator=$!
trap 'kill -TERM "$coordinator"' TERM INT

# A trapped signal interrupts `wait`, so wait again while the coordinator is still writing its tree.
status=0
wait "$coordinator" || status=$?
while ((status > 128)) && kill -0 "$coordinator" 2>/dev/null; do
  status=0
  wait "$coordinator" || status=$?
done
# Workers that joined are leaving by themselves. Slurm ends any others with the job.
for _ in {1..20}; do
  [[ -z $(jobs -pr) ]] || sleep 0.1
done
exit "$status"
