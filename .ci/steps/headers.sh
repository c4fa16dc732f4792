#!/usr/bin/env bash
# The public headers, each alone, under strict warnings and each standard.
source "$(dirname "$0")/../step.sh"

for compiler in gcc clang; do
    for standard in c99 c11 c++11 c++20; do
        for header in include/akquad.h include/akquad/*.h; do
            printf '#include <%s>\nint main(void) { return 0; }\n' "${header#include/}" |
                $compiler -x "${standard%%[0-9]*}" -std=$standard -Iinclude -fsyntax-only \
                    -Wall -Wextra -pedantic -Wconversion -Werror -
        done
    done
done

if grep -rE '^# *include *<' include | grep -vE '<std(def|int)\.h>'; then
    fail "the headers may include only stddef.h and stdint.h"
fi
