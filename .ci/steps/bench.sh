#!/usr/bin/env bash
# The benchmark builds. It is not run, because timings on a shared machine prove nothing.
source "$(dirname "$0")/../step.sh"

build "$work/tests/bench/run"
