#!/usr/bin/env bash
# clang-format, clang-tidy, shellcheck, flake8 and mypy.
source "$(dirname "$0")/../step.sh"

build --keep-going lint
