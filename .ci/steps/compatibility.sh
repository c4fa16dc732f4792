#!/usr/bin/env bash
# Programs written against 1.0.0, taken from its commit. They are built against today's headers and
# module, and also against their own and then given today's library.
source "$(dirname "$0")/../step.sh"

release=79f61b503faee4c870ce67cb61e577f31893f955
old=$PWD/$work/old
rm -rf "$old"
mkdir -p "$old"
git archive $release examples include tests/examples tests/install | tar --extract -C "$old"

build all
link=(-L"$PWD/$work/lib" "-Wl,-rpath,$PWD/$work/lib" -lakquad -lm)
strict=(-O2 -Wall -Wextra -pedantic -Werror)
fortran=(gfortran -std=f2008 "${strict[@]}" "-fcheck=all,no-array-temps" "-ffpe-trap=invalid,zero,overflow")
top=$PWD
export LD_LIBRARY_PATH=$top/$work/lib

# A program of 1.0.0 may compare the library's version with that of its own headers.
version=$(sed -n 's/^#define AKQ_VERSION_[A-Z]* \([0-9]\+\).*/\1/p' include/akquad/version.h | paste -sd.)
sed -i "s/AKQ_VERSION_STRING/\"$version\"/" "$old"/tests/install/{client.c,bindings.f90}

for include in "$old/include" "$top/include"; do
    echo "Against $include"
    rm -rf "$old/built"
    mkdir "$old/built"
    cd "$old/built"
    cc -std=c99 "${strict[@]}" -I"$include" ../tests/install/client.c "${link[@]}" -o client
    c++ -std=c++11 "${strict[@]}" -I"$include" ../examples/languages/lambda_kernel.cpp "${link[@]}" \
        -o lambda_kernel
    "${fortran[@]}" -c "$include/akquad.f90"
    for program in ../examples/languages/fortran_kernel.f90 ../tests/install/bindings.f90 \
        "$top/tests/install/old_forms.f90"; do
        "${fortran[@]}" "$program" akquad.o "${link[@]}" -o "$(basename "$program" .f90)"
    done
    prints_p ./client
    prints_p ./lambda_kernel
    prints_p ./fortran_kernel
    ./bindings
    ./old_forms
done

echo "The examples, with the checks that they had."
for example in ../examples/*.c ../examples/{ak_idns,modal}; do
    mapfile -t sources < <(find "$example" -name '*.c')
    cc -std=c11 -O2 -Wall -Wextra -Werror -I"$top/include" -I../examples "${sources[@]}" "${link[@]}" \
        -o "$(basename "$example" .c)"
done
cd "$old"
for check in tests/examples/*.py; do
    "$python" "$check" built
done
prints_p "$python" examples/languages/python_kernel.py
