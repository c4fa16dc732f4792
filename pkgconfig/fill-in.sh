#!/bin/sh
# Fills in a template of this folder, from standard input. Run by make, which sets the variables.
# shellcheck disable=SC2154,SC2016 # the variables are make's; ${prefix} is pkg-config's
set -eu

# replace NAME TEXT
replace() {
    sed "s|@$1@|$(printf '%s' "$2" | sed 's/[\\&|]/\\&/g')|g"
}

# A folder as pkg-config wants it: in terms of ${prefix} where possible, with spaces escaped.
for_pkg_config() {
    case $1 in
    "$prefix"/*) printf '${prefix}%s' "${1#"$prefix"}" ;;
    *) printf '%s' "$1" ;;
    esac | sed 's/[ #]/\\&/g'
}

pointer_size=$(echo __SIZEOF_POINTER__ | $CC -E -P -x c - | tr -cd 0-9)

replace VERSION "$VERSION" |
    replace MAJOR "$MAJOR" |
    replace PREFIX "$(for_pkg_config "$prefix")" |
    replace LIBDIR "$(for_pkg_config "$libdir")" |
    replace INCLUDEDIR "$(for_pkg_config "$includedir")" |
    replace LIBDIR_TO_INCLUDEDIR "$(realpath -ms --relative-to="$libdir" "$includedir")" |
    replace INSTALLED_LIBDIR "$libdir" |
    replace POINTER_SIZE "$pointer_size" |
    replace LAPACK_STATIC_LIBS "$LAPACK_STATIC_LIBS"
