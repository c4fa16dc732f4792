#!/bin/sh
# Doxygen's filter for sources.dox: adds a page for each example, and for each other file or folder
# to which the manual links. page.sed points the links at them.
set -eu

linked=$(cat ./*.md docs/*.md | grep -oE '\]\([^):# ]+\)' | sed -E 's/^\]\((\.\.\/)?//; s/\/?\)$//' |
    grep -E '^(examples|include/.*f90|lib|pkgconfig|src|tests|\.ci|LICENSE|Makefile)(/|$)' || :)
# shellcheck disable=SC2086 # a list of paths
paths=$(find examples $linked -name __pycache__ -prune -o -name build -prune -o -print | LC_ALL=C sort -u)

name() {
    printf 'source_%s' "$1" | tr -c 'A-Za-z0-9' _
}

# The paths within a folder, or with no argument those within none.
children() {
    printf '%s\n' "$paths" | awk -v folder="${1-}" '{
        seen[$0]
        parent = $0
        if (!sub(/\/[^\/]*$/, "", parent) || !(parent in seen)) parent = ""
        if (parent == folder) print
    }' | while read -r child; do
        echo "- @subpage $(name "$child")"
    done
}

sed '$d' "$1"
echo
children
echo '*/'
for path in $paths; do
    echo "/** @page $(name "$path") $path"
    if [ -d "$path" ]; then
        children "$path"
    else
        case $path in
        *.[ch] | *.cpp | *.f90 | *.py) echo "@include $PWD/$path" ;;
        *) echo "@verbinclude $PWD/$path" ;;
        esac
    fi
    echo '*/'
done
