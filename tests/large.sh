#!/usr/bin/env bash
# One seed gives one tree where districts do all the work: embedded, on workers, and after a kill. Needs a release build.
set -euo pipefail
program=$(cd "$(dirname "$0")/.." && pwd)/target/release/steinwald
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$program" generate grid2d --vertices 150000 --output grid.swg
"$program" solve grid.swg --output embedded.pace

"$program" solve grid.swg --spawn-workers 3 --checkpoint state --verbose --output killed.pace 2> killed.log &
coordinator=$!
# By the third of about seven passes, the checkpoint holds open districts and a tree that is newer than they are.
until grep -q 'saved a checkpoint round=[1-9]' killed.log && (($(grep -c 'pass of districts' killed.log) >= 3)); do
  kill -0 "$coordinator"
  sleep 0.1
done
kill -KILL "$coordinator"
wait "$coordinator" || true

"$program" solve grid.swg --spawn-workers 2 --checkpoint state --output resumed.pace 2> resumed.log
grep 'resumed from the checkpoint round=' resumed.log
cmp embedded.pace resumed.pace
echo "The resumed run on workers gave the embedded run's tree."
