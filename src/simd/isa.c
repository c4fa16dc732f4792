#include "simd/isa.h"

#include <stdlib.h>
#include <string.h>

#include "akquad/version.h"

static const char *const isa_names[] = {
    [AKQI_SCALAR] = "scalar", [AKQI_AVX2] = "avx2", [AKQI_AVX512] = "avx512"};

atomic_int akqi_chosen_isa;

static akqi_isa best_supported(void) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        const int has_avx512 =
            __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        return has_avx512 ? AKQI_AVX512 : AKQI_AVX2;
    }
#endif
    return AKQI_SCALAR;
}

/* Threads that race here all store the same answer. */
akqi_isa akqi_choose_isa(void) {
    akqi_isa isa = best_supported();
    const char *wanted = getenv("AKQ_SIMD");
    for (int lower = AKQI_SCALAR; wanted != NULL && lower < (int)isa; lower++) {
        if (strcmp(wanted, isa_names[lower]) == 0) {
            isa = (akqi_isa)lower;
        }
    }
    atomic_store_explicit(&akqi_chosen_isa, (int)isa, memory_order_relaxed);
    return isa;
}

const char *akq_simd(void) {
    return isa_names[akqi_current_isa()];
}
