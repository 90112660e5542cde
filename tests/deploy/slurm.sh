#!/usr/bin/env bash
# Runs the batch script under a real Slurm with two nodes on loopback. Needs root.
set -euo pipefail
source "$(dirname "$0")/common.sh"

daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$work"' EXIT
export SLURM_CONF=$work/slurm.conf
host=$(hostname -s)
mkdir -p "$work"/{state,spool/n1,spool/n2}
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool/%n
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd-%n.pid
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
ReturnToService=2
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=16821 CPUs=1
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=16822 CPUs=1
PartitionName=test Nodes=n1,n2 Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>"$work/munge.log" &
daemons+=($!)
eventually 20 test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
for node in n1 n2; do
  slurmd -D -N "$node" >"$work/$node.log" 2>&1 &
  daemons+=($!)
done
both_idle() { [[ $(sinfo --noheader --states=idle --format=%D 2>/dev/null) == 2 ]]; }
eventually 60 both_idle || { tail "$work"/*.log; exit 1; }

cd "$work"
status=0
STEINWALD=$program timeout 300 sbatch --wait --nodes=2 --output=job.log "$root/deploy/slurm.sh" \
  grid.stp $job_flags --min-workers 2 --output tree.json || status=$?
cat job.log
[[ $status == 0 ]]
expect_usual_tree 2
