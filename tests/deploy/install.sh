#!/usr/bin/env bash
# Installs the committed HEAD outside the checkout, from packages and from a git URL, and solves with each.
# It compiles the project twice more, so CI leaves it out. Run it before a release.
set -euo pipefail
source "$(dirname "$0")/common.sh"
trap 'rm -rf "$work"' EXIT
# Sharing the build folder spares compiling the dependencies again.
export CARGO_TARGET_DIR=$root/target

(cd "$root" && cargo package --workspace --no-verify --quiet)
cd "$work"
patches=()
for package in "$root"/target/package/steinwald-*.crate; do
  tar -xzf "$package"
  folder=$(basename "$package" .crate)
  [[ $folder == steinwald-[0-9]* ]] || patches+=(--config "patch.crates-io.${folder%-*}.path='$work/$folder'")
done
cargo install --quiet --locked --root from-packages --path steinwald-[0-9]* "${patches[@]}"
# Without the revision, cargo would take the last build from this URL for a fresh one.
cargo install --quiet --locked --root from-git --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" steinwald

for place in from-packages from-git; do
  "$place/bin/steinwald" solve grid.stp --spawn-workers 2 --time-limit 5 --quiet --output auto.json
  "$place/bin/steinwald" verify grid.stp auto.json
  "$place/bin/steinwald" solve grid.stp $job_flags --spawn-workers 2 --quiet --output tree.json
  expect_usual_tree 2
done
