#!/usr/bin/env bash
# A full disk gives a clear message, and leaves neither a partial store nor a temporary file. The disk is a small tmpfs in
# a mount namespace of its own. It uses the release build, or with STEINWALD_BUILD=debug that of the tests.
set -euo pipefail
[[ ${1:-} == inside ]] || exec unshare --map-root-user --mount "$0" inside
program=$(cd "$(dirname "$0")/.." && pwd)/target/${STEINWALD_BUILD:-release}/steinwald
work=$(mktemp -d)
trap 'cd /; umount "$work/small"; rm -rf "$work"' EXIT
cd "$work"
mkdir small
mount -t tmpfs -o size=4m tmpfs small
"$program" generate grid2d --vertices 300000 --output grid.stp
echo old > small/grid.swg

# Runs a command that must fail with this message and for lack of space, and must leave the small disk as it was.
fails_cleanly() {
  local message=$1 code=0
  shift
  "$program" "$@" 2> log || code=$?
  ((code == 1))
  grep "^error: $message.*No space left on device" log
  [[ $(ls -A small) == grid.swg && $(cat small/grid.swg) == old && ! -e grid.swg ]]
}
fails_cleanly "cannot write small/grid.swg" convert grid.stp small/grid.swg
fails_cleanly "cannot put .* into a temporary file in small" convert grid.stp grid.swg --memory 1 --temp-dir small
fails_cleanly "cannot put .* into a temporary file in small" solve grid.stp --memory 1 --temp-dir small
echo "A full disk left nothing behind."
