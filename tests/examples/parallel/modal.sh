#!/bin/sh
# The modal example gives the same bits serially, on two threads and on two ranks.
set -eu

examples=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# check NAME LAYOUT COMMAND...
check() {
    name=$1
    layout=$2
    shift 2
    if ! "$@" >"$scratch/$name.csv" 2>"$scratch/$name.log" </dev/null ||
        ! grep -q "^$layout," "$scratch/$name.log"; then
        echo "modal: the $name run failed, or did not have $layout:" >&2
        cat "$scratch/$name.log" >&2
        exit 1
    fi
    cmp "$scratch/serial.csv" "$scratch/$name.csv"
}

# Open MPI: stay on this machine, and accept a container's root user and its few cores.
export OMPI_MCA_plm=isolated
export OMPI_MCA_pml=ob1
export OMPI_MCA_btl=self,vader
export OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_ALLOW_RUN_AS_ROOT=1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

check serial "ranks 1, threads 1" "$examples/modal"
test "$(wc -l <"$scratch/serial.csv")" -gt 100
check openmp "ranks 1, threads 2" env OMP_NUM_THREADS=2 "$examples/modal_openmp"
check mpi "ranks 2, threads 1" "${MPIEXEC:-mpiexec}" -n 2 "$examples/modal_mpi"
echo "modal: serial, OpenMP and MPI agree to the bit"
