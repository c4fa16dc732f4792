#!/usr/bin/env bash
# The library as a part of a CMake project: by FetchContent under make, and by add_subdirectory under
# Ninja, in folders with a blank in their names.
source "$(dirname "$0")/../step.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

export CC=cc # the one on the path, so that ccache serves

# builds_and_runs FOLDER OPTION...
builds_and_runs() {
    cmake -S tests/install/subproject -B "$@"
    cmake --build "$1" --parallel "$jobs"
    prints_p "$1/client"
    prints_p "$1/fortran_kernel"
}

builds_and_runs "$scratch/by fetch" -DFETCH="file://$PWD" -DTAG="$(git rev-parse HEAD)"
[[ -z $(git -C "$scratch/by fetch/_deps/akquad-src" status --porcelain --ignored) ]] ||
    fail "the build wrote among the sources"
cmake --install "$scratch/by fetch" --prefix "$scratch/prefix"
[[ -f $scratch/prefix/lib/libakquad.so.1 ]] || fail "the library is not installed with its host"

copy_tree "$scratch/the sources"
builds_and_runs "$scratch/by folder" -G Ninja -DADD="$scratch/the sources"
again=$(cmake --build "$scratch/by folder")
[[ $again != *CC* && $again != *Linking* ]] || fail "a second build did work: $again"

cmake "$scratch/by folder" -DAKQUAD_MAKE_VARIABLES="LAPACK_LIBS=-lnone -lsuch"
refuses "LAPACKE with its header" cmake --build "$scratch/by folder"
