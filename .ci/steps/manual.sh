#!/usr/bin/env bash
# The programs and links of the README and the manual, the Doxygen site, and the figures.
source "$(dirname "$0")/../step.sh"

build PREFIX="$PWD/$work/prefix" install
"$python" tests/docs/check_pages.py "$work/prefix" "$work/blocks"

build docs
if grep -rE '(src=|<link[^>]*href=|url\()"?(https?:)?//' "$work/docs/html"; then
    fail "the site loads something from the network"
fi
"$python" tests/docs/check_site.py "$work/docs/html"

mkdir -p "$work/drawn"
build FIGURES_OUT="$work/drawn" figures
