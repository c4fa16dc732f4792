#!/usr/bin/env bash
# The suite on OpenBLAS. Every other step runs on the machine's LAPACK, by default the reference.
source "$(dirname "$0")/../step.sh"

unpack amd64 libopenblas0-serial
build "$work/tests/run"

# run_on FOLDERS: the suite, with proof that liblapack.so.3 comes from the first folder.
run_on() {
    LD_LIBRARY_PATH=$1 ldd "$work/tests/run" | grep -F "${1%%:*}/liblapack.so.3" ||
        fail "the LAPACK of $1 is not loaded"
    LD_LIBRARY_PATH=$1 "$work/tests/run"
}

system=/usr/lib/x86_64-linux-gnu
run_on "$PWD/$work/root$system/openblas-serial"
if [[ $(realpath $system/liblapack.so.3) != $system/lapack/* ]]; then
    run_on "$system/lapack:$system/blas"
fi
