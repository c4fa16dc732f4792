#!/usr/bin/env bash
# The interface against its baseline, and proof that the check tells a break from an addition.
source "$(dirname "$0")/../step.sh"

library=$work/abi/libakquad.so.1
build abi-check
diff <(cat include/akquad/*.h | grep '^AKQ_API' | grep -oE 'akq_\w+\(' | tr -d '(' | sort) \
    <(nm -D --defined-only "$library" | sed -E '/ A AKQUAD_/d; s/.* T (\w+)@@AKQUAD_.*/\1/' | sort) ||
    fail "the library must export the headers' functions, each with a version, and nothing else"
diff <(printf '%s\n' libc liblapacke libm) \
    <(readelf -d "$library" | sed -nE '/ld-linux/d; s/.*NEEDED.*\[(\w+)\.so.*/\1/p' | sort) ||
    fail "the library must link LAPACKE, libm and libc only"

tree=$work/tree
copy_tree "$tree"

check() {
    build --silent -C "$tree" BUILD=build abi-check
}

# edit FILE SED_SCRIPT, in the copy.
edit() {
    sed -E "$2" "$1" >"$tree/$1"
    ! cmp -s "$1" "$tree/$1" || fail "'$2' no longer changes $1"
}

# breaks WORDS FILE SED_SCRIPT: after the edit the check fails, and says the words.
breaks() {
    edit "$2" "$3"
    refuses "$1" check
    cp "$2" "$tree/$2"
    echo "refused: $3"
}

breaks "1 Removed" lib/akquad.map '/akq_simd;/d'
breaks "Removed" lib/akquad.map 's/AKQUAD_1\.0/AKQUAD_2.0/'
breaks "return type changed" src/core/version.c \
    's/^const char \*akq_version/#undef akq_version\nAKQ_API const int *akq_version/; s/return /&(const void *)/
     1i #define akq_version as_declared'

# A macro does not show in the library's description, so this header keeps its date and nothing is
# compiled again.
edit include/akquad/rule.h 's/(AKQ_MAX_POINTS) 20000/\1 19999/'
touch --reference include/akquad/rule.h "$tree/include/akquad/rule.h"
refuses "AKQ_MAX_POINTS 20000" check
cp -p include/akquad/rule.h "$tree/include/akquad"

# These two share a build of the whole library.
edit include/akquad/status.h 's/(AKQ_EGELATION =) 10/\1 11/'
edit include/akquad/average.h 's/^    double p; /    double first, p; /'
refuses "offset changed" check
refuses "AKQ_EGELATION' from value '10' to '11'" check
cp include/akquad/{average,status}.h "$tree/include/akquad"

edit include/akquad/version.h 's/(AKQ_VERSION_MINOR) [0-9]+/\1 99/
    s/^AKQ_API const char \*akq_simd.*/&\n#define AKQ_ADDED 1\nAKQ_API int akq_added(void);/'
edit include/akquad/status.h 's/AKQ_EGELATION = 10/&, AKQ_EADDED = 99/'
edit src/core/version.c '$ a int akq_added(void) { return AKQ_ADDED; }'
edit lib/akquad.map '$ a AKQUAD_1.99 { global: akq_added; } AKQUAD_1.0;'
edit src/kernel/object.h 's/^struct akq_kernel \{/& double added;/'
check
nm -D "$tree/build/abi/libakquad.so.1" | grep akq_added@@AKQUAD_1.99
echo "passed: a new function, constant, status and private member"
