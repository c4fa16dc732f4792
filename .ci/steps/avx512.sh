#!/usr/bin/env bash
# The suites that run on every instruction set, on the AVX-512 sources with emulated intrinsics.
source "$(dirname "$0")/../step.sh"

build CPPFLAGS="'-D__builtin_cpu_supports(feature)=1' -DHAS_EMULATED_INTRINSICS" \
    ISA_FLAGS_avx512="-DAKQI_BUILD_AVX512 -mavx2 -mfma -Itests/avx512 -Werror=implicit -Wno-psabi" \
    SUITES=--isa=avx512 test
