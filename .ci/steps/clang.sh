#!/usr/bin/env bash
# The thinned suite and the examples' checks, built by clang with warnings as errors.
source "$(dirname "$0")/../step.sh"

export AKQ_TEST_THIN=1
build CC=clang CFLAGS="-O2 -Werror" LIBRARY_WARNINGS=-Wconversion test test-examples
