#!/usr/bin/env bash
# The suite must reach 95 % of the lines of src/. The log lists the lines that it misses.
source "$(dirname "$0")/../step.sh"

find "$work" -name '*.gcda' -delete
export AKQ_TEST_THIN=1
build CFLAGS="-O1 -fno-inline --coverage -fprofile-update=atomic" test
gcovr --root . --filter src/ --print-summary --fail-under-line 95 "$work/src"
