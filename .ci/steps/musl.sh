#!/usr/bin/env bash
# The thinned suite on musl, a C library without libmvec and with maths functions of its own. This
# is also gcc's build with warnings as errors.
source "$(dirname "$0")/../step.sh"

# Only these headers of the machine may be seen, lest glibc's be found beside them.
mkdir -p "$work/include"
cp -p /usr/include/lapack*.h /usr/include/check*.h "$work/include"
musl-gcc -O2 -fPIC -c tests/musl/glibc_names.c -o "$work/glibc_names.o"

system=/usr/lib/x86_64-linux-gnu
export AKQ_TEST_THIN=1
build CC=musl-gcc LDFLAGS="-Wl,--no-undefined $work/glibc_names.o" \
    CPPFLAGS="-isystem $work/include" CFLAGS="-O2 -Werror" LIBRARY_WARNINGS=-Wconversion \
    LAPACK_CFLAGS= CHECK_CFLAGS= \
    LAPACK_LIBS="$system/liblapacke.a $system/lapack/liblapack.a $system/blas/libblas.a" \
    CHECK_LIBS="$system/libcheck_pic.a $system/libsubunit.a" test
