#!/usr/bin/env bash
# The committed kernels are what the generator writes, other tools agree with its proofs, and C equals Rust.
set -euo pipefail
source .ci/common.sh
apt_install gcc m4 libgmp-dev libmpfr-dev sollya gappa

cargo test -p optuner-kernel-tests --features c c::

# Each commit regenerates another third of the functions.
mapfile -t sample < <(basename -s _f64.json impls/database/data/specs/*_f64.json |
    awk -v turn="$(git rev-list --count HEAD)" '(NR + turn) % 3 == 0')
cd impls/generator
cargo fmt --check
cargo run --release -- --check "${sample[@]}"
cargo run --release --bin report -- --check
cargo test --release
