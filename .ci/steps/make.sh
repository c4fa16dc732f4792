#!/usr/bin/env bash
# What the Makefile promises about missing packages and about rebuilding.
source "$(dirname "$0")/../step.sh"

# Stand-ins that only write down what they are asked, ahead of the real ones on the path.
mocks=$PWD/$work/mocks
rm -rf "$work"
mkdir -p "$mocks"
mock() {
    printf '#!/bin/sh\n%s\n' "$2" >"$mocks/$1"
    chmod +x "$mocks/$1"
}
mock apt-get "echo apt-get \"\$*\" >>'$mocks/log'"
mock sudo "echo sudo >>'$mocks/log'; exec \"\$@\""
mock id "echo 1000"
PATH=$mocks:$PATH

build deps
refuses liblapacke-dev build LAPACK_LIBS=-lnonesuch
[[ ! -e $mocks/log ]] || fail "something was installed unasked: $(cat "$mocks/log")"

build CHECK_LIBS=-lnonesuch deps
grep -q 'install .*recommends check$' "$mocks/log" || fail "deps did not install just Check"
grep -qx sudo "$mocks/log" || fail "deps did not use sudo"

mock apt-get "sleep 1; exit 1"
refuses liblapacke-dev build -j4 LAPACK_CFLAGS="-include nonesuch.h" all deps
[[ ! -e $work/src ]] || fail "the build began before deps had ended"

object=$work/src/core/version.o
build CFLAGS=-O1 "$object"
build --question CFLAGS=-O1 "$object" || fail "an object is rebuilt though nothing has changed"
! build --question CFLAGS=-O2 "$object" || fail "an object is kept though its flags have changed"
