#!/usr/bin/env bash
# The suite under AddressSanitizer and UBSan. The longest loops are thinned, except in the suites on
# bad input, failures and the host's modes.
source "$(dirname "$0")/../step.sh"

export ASAN_OPTIONS=allocator_may_return_null=1:detect_leaks=1
export UBSAN_OPTIONS=print_stacktrace=1
export CK_TIMEOUT_MULTIPLIER=4
build CFLAGS="-O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined,float-cast-overflow \
    -fno-sanitize-recover=all" "$work/tests/run"

robustness=(arguments faults float_modes modal_cells solver_robustness)
"$work/tests/run" "${robustness[@]}"
AKQ_TEST_THIN=1 "$work/tests/run" --except "${robustness[@]}"
