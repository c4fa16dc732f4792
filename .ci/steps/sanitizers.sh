#!/usr/bin/env bash
# The whole suite under AddressSanitizer and UBSan.
source "$(dirname "$0")/../step.sh"

export ASAN_OPTIONS=allocator_may_return_null=1:detect_leaks=1
export UBSAN_OPTIONS=print_stacktrace=1
export CK_TIMEOUT_MULTIPLIER=4
build CFLAGS="-O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined,float-cast-overflow \
    -fno-sanitize-recover=all" test
