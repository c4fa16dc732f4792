#!/usr/bin/env bash
# The suite and the examples' checks, built by clang with warnings as errors.
source "$(dirname "$0")/../step.sh"

build CC=clang CFLAGS="-O2 -Werror" LIBRARY_WARNINGS=-Wconversion test test-examples
