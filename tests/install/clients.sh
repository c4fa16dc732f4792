#!/usr/bin/env bash
# clients.sh PREFIX LIBDIR FOLDER: builds C, C++, Fortran and Python clients in FOLDER against an
# installed library, through pkg-config and CMake alone, and runs them.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
source "$here/prints_p.sh"
examples=$here/../../examples/languages
prefix=$1
libdir=$2
mkdir -p "$3"
cd "$3"

export PKG_CONFIG_PATH=$libdir/pkgconfig
read -ra shared < <(pkg-config --cflags --libs akquad)
read -ra static < <(pkg-config --static --cflags --libs akquad)
includedir=$(pkg-config --variable=includedir akquad)
strict=(-Wall -Wextra -pedantic -Werror -O2)

with_library() {
    LD_LIBRARY_PATH=$libdir "$@"
}

cc -std=c99 "${strict[@]}" "$here/client.c" "${shared[@]}" -lm -o c_shared
prints_p with_library ./c_shared
cc -std=c99 "${strict[@]}" -static "$here/client.c" "${static[@]}" -o c_static
prints_p ./c_static

prints_p with_library python3 "$examples/python_kernel.py"
PYTHONPATH=$examples with_library python3 -B "$here/exceptions.py"

CXXFLAGS="${strict[*]}" FFLAGS="${strict[*]} -std=f2008" \
    cmake -S "$examples" -B cmake -DCMAKE_PREFIX_PATH="$prefix"
cmake --build cmake
prints_p cmake/lambda_kernel
prints_p cmake/fortran_kernel

fortran=(gfortran -std=f2008 "${strict[@]}" "-fcheck=all,no-array-temps" "-ffpe-trap=invalid,zero,overflow")
"${fortran[@]}" -fdefault-integer-8 -fsyntax-only "$includedir/akquad.f90"
"${fortran[@]}" -c "$(pkg-config --variable=fortran_source akquad)"
"${fortran[@]}" "$here/bindings.f90" akquad.o "${shared[@]}" -o bindings
with_library ./bindings
if sed '/abstract interface/,/end interface/d; s/!.*//' "$includedir/akquad.f90" |
    grep 'intent(out)' | grep -v '^ *character'; then
    echo "An output that may share its variable with an input must be intent(inout)." && exit 1
fi
for name in $(nm -D --defined-only "$libdir/libakquad.so" | grep -oE '\bakq_\w+'); do
    grep -qF "$name(" "$here/bindings.f90" || { echo "bindings.f90 never calls $name" && exit 1; }
done

python3 "$here/../abi/facts.py" c "$includedir" >facts.c
python3 "$here/../abi/facts.py" fortran "$includedir" >facts.f90
cc facts.c "${shared[@]}" -o c_facts
"${fortran[@]}" facts.f90 akquad.o "${shared[@]}" -o fortran_facts
with_library ./c_facts >c_facts.txt
with_library ./fortran_facts | diff c_facts.txt -
echo "ok: the Fortran bindings, and $(wc -l <c_facts.txt) constants, sizes and offsets"
