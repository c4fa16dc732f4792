/* The choice of instruction set.
 *
 * A file named *.lanes.c is compiled once for each instruction set, and names what it exports with
 * AKQI_FOR_THIS_ISA from lanes.h. Its header declares the copies with AKQI_DECLARE_PER_ISA, and a
 * caller takes the address of the right one with AKQI_PICK_ISA. */
#ifndef AKQI_SIMD_ISA_H
#define AKQI_SIMD_ISA_H

#include <stdatomic.h>

typedef enum akqi_isa { AKQI_UNCHOSEN, AKQI_SCALAR, AKQI_AVX2, AKQI_AVX512 } akqi_isa;

extern atomic_int akqi_chosen_isa;

akqi_isa akqi_choose_isa(void);

static inline akqi_isa akqi_current_isa(void) {
    const int chosen = atomic_load_explicit(&akqi_chosen_isa, memory_order_relaxed);
    return chosen != AKQI_UNCHOSEN ? (akqi_isa)chosen : akqi_choose_isa();
}

#if defined(__x86_64__)
#define AKQI_DECLARE_PER_ISA(type, name) extern type name##_scalar, name##_avx2, name##_avx512
#define AKQI_PICK_ISA(name)                                                                        \
    (akqi_current_isa() == AKQI_AVX512 ? &name##_avx512                                            \
     : akqi_current_isa() == AKQI_AVX2 ? &name##_avx2                                              \
                                       : &name##_scalar)
#else
#define AKQI_DECLARE_PER_ISA(type, name) extern type name##_scalar
#define AKQI_PICK_ISA(name) (&name##_scalar)
#endif

#endif
