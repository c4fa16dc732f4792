# shellcheck shell=bash
# Sourced by every step: goes to the top of the tree, and gives the step a build folder of its own.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

work=build/ci/$(basename "$0" .sh)
mkdir -p "$work"

# make, in the step's folder unless an argument sets BUILD.
build() {
    make --no-print-directory -j"${JOBS:-$(nproc)}" BUILD="$work" "$@"
}

fail() {
    echo "FAILED: $*" >&2
    exit 1
}
