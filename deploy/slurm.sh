#!/usr/bin/env bash
#SBATCH --job-name=steinwald
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@120
#
# One coordinator on the first node, and one worker on every node:
#
#   sbatch --nodes=20 --exclusive deploy/slurm.sh network.swg --output tree.json --checkpoint state
#
# The arguments are those of `steinwald solve`. The workers get what they need of the token and TLS flags, and
# these four are for them alone:
#
#   --worker-tls-ca FILE      who signed the coordinator's certificate [default: --tls-ca, or else --tls-cert]
#   --worker-tls-name NAME    the name in that certificate [default: the first node's address]
#   --worker-tls-cert FILE    their own certificate and key, which --tls-ca asks for
#   --worker-tls-key FILE     [default: the coordinator's]
#
# STEINWALD names the program if it is not on the PATH, and STEINWALD_PORT a fixed port.
#
# If any node dies, Slurm requeues the job, which resumes from its checkpoint. Do not add --no-kill: Slurm would then
# keep the job even when the dead node is the first, and the others would idle with no coordinator. The signal makes
# the job write its tree before time is up.
set -euo pipefail

# How long either side waits for the other, in seconds. Starting steps on a large allocation can take minutes.
patience=300

refuse() {
  printf 'error: %s\n' "$1" >&2
  exit 2
}

# Sorts the arguments into those of `solve`, and the values in `given` that matter to the workers.
declare -A given=()
solve_arguments=()
while (($#)); do
  flag=${1%%=*}
  case $flag in
    --token-file | --tls-ca | --tls-cert | --tls-key | --log-format | --worker-tls-ca | --worker-tls-name | \
      --worker-tls-cert | --worker-tls-key)
      if [[ $1 == *=* ]]; then
        given[$flag]=${1#*=}
      else
        (($# > 1)) || refuse "$flag needs a value"
        shift
        given[$flag]=$1
      fi
      [[ $flag == --worker-* || $flag == --token-file ]] || solve_arguments+=("$flag=${given[$flag]}")
      ;;
    --listen) refuse "the script chooses the address; set STEINWALD_PORT for a fixed port" ;;
    --)
      solve_arguments+=("$@")
      break
      ;;
    *) solve_arguments+=("$1") ;;
  esac
  shift
done

# The token reaches the workers in their environment, never on a command line, so only this node needs its file.
if [[ -n ${given[--token-file]+set} ]]; then
  STEINWALD_TOKEN=$(cat -- "${given[--token-file]}") || refuse "cannot read the token file"
  [[ -n $STEINWALD_TOKEN ]] || refuse "the token file is empty"
fi
export STEINWALD_TOKEN=${STEINWALD_TOKEN:-$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')}

worker_flags=(--once --give-up-after "$patience" --quiet "--log-format=${given[--log-format]:-text}")
if [[ -n ${given[--tls-cert]:-} ]]; then
  worker_flags+=("--tls-ca=${given[--worker-tls-ca]:-${given[--tls-ca]:-${given[--tls-cert]}}}")
  [[ -z ${given[--worker-tls-name]:-} ]] || worker_flags+=("--tls-name=${given[--worker-tls-name]}")
  if [[ -n ${given[--tls-ca]:-} ]]; then
    worker_flags+=("--tls-cert=${given[--worker-tls-cert]:-${given[--tls-cert]}}")
    worker_flags+=("--tls-key=${given[--worker-tls-key]:-${given[--tls-key]:-}}")
  fi
elif [[ ${!given[*]} == *--worker-tls-* ]]; then
  refuse "the workers' TLS flags need --tls-cert and --tls-key for the coordinator"
fi
if [[ -z ${given[--tls-ca]:-} && -n ${given[--worker-tls-cert]:-}${given[--worker-tls-key]:-} ]]; then
  refuse "the coordinator checks the workers' certificates only with --tls-ca"
fi

program=${STEINWALD:-steinwald}
address=$(scontrol show node "$SLURMD_NODENAME" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')
# Below the range that Linux gives to outgoing connections, and different for jobs that share a node.
port=${STEINWALD_PORT:-$((20000 + SLURM_JOB_ID % 10000))}
# Debian resolves a node's own name to a loopback address, which other nodes could not reach.
listen=0.0.0.0
[[ $address == 127.* ]] && listen=$address

# Returns when all workers have ended. Fails if each of them was refused, gave up or could not start, which are exit
# codes 1 and 2. One that was killed does not count: the coordinator goes on without it.
run_workers() {
  local node step steps=() verdict=1
  # One step for each node, so that a worker's crash ends no other.
  for node in $(scontrol show hostnames "$SLURM_JOB_NODELIST"); do
    srun --overlap --whole --nodes=1 --ntasks=1 --nodelist="$node" --export=ALL \
      "$program" worker --coordinator "$address:$port" --name "$node" "${worker_flags[@]}" &
    steps+=($!)
  done
  for step in "${steps[@]}"; do
    wait "$step"
    [[ $? == [12] ]] || verdict=0
  done
  return "$verdict"
}

# The same flags among the arguments come later, and so override these.
"$program" solve --listen "$listen:$port" --min-workers 1 --min-workers-timeout "$patience" \
  ${solve_arguments[@]+"${solve_arguments[@]}"} &
coordinator=$!

workers_failed=false
stop_coordinator() {
  interrupted=true
  kill -TERM "$coordinator" 2>/dev/null || true
}
trap stop_coordinator TERM INT HUP
trap 'workers_failed=true; stop_coordinator' USR1
{ run_workers || kill -USR1 $$ 2>/dev/null; } &

# A trapped signal interrupts `wait`, so wait again while the coordinator is still writing its tree.
interrupted=true
while $interrupted; do
  interrupted=false
  status=0
  wait "$coordinator" || status=$?
done
trap '' USR1
if $workers_failed && ((status != 2 && status != 3)); then
  echo "error: no worker could work with the coordinator, so the job ends early; their messages above say why" >&2
  exit 1
fi

# Workers that joined are leaving by themselves. Slurm ends any others with the job.
for _ in {1..20}; do
  [[ -z $(jobs -pr) ]] || sleep 0.1
done
exit "$status"
