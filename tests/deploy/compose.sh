#!/usr/bin/env bash
# Solves with three worker containers, while one is killed and another is cut off from the network.
set -euo pipefail
source "$(dirname "$0")/common.sh"

project=steinwald-test-$$
export STEINWALD_IMAGE=$project STEINWALD_TOKEN=test-$RANDOM-$RANDOM STEINWALD_WORK=$work INSTANCE=grid.stp
export STEINWALD_USER=$(id -u):$(id -g) WORKER_FLAGS="--threads 1"
export SOLVE_FLAGS="$job_flags --min-workers 3 --lease-timeout 2"
command=(docker-compose)
docker compose version >/dev/null 2>&1 && command=(docker compose)
compose() { "${command[@]}" --project-name "$project" --file "$root/deploy/compose.yaml" "$@"; }
trap 'compose down --timeout 1 >/dev/null 2>&1; docker rmi "$project" >/dev/null; rm -rf "$work"' EXIT

"$root/deploy/build-image.sh" "$project"
compose up --detach --scale worker=3
coordinator=$(compose ps --quiet coordinator)
mapfile -t workers < <(compose ps --quiet worker)
logged() { grep -q "$2" <<<"$(docker logs "$1" 2>&1)"; }
for worker in "${workers[@]}"; do
  eventually 60 logged "$worker" "fetched a graph"
done
docker kill "${workers[0]}"
docker network disconnect "${project}_default" "${workers[1]}"

status=$(timeout 300 docker wait "$coordinator")
docker logs "$coordinator"
[[ $status == 0 ]]
logged "$coordinator" "its connection broke"
logged "$coordinator" "stopped sending heartbeats"
expect_usual_tree 1
