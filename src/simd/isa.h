/* The choice of instruction set.
 *
 * A file named *.lanes.c is compiled once for each instruction set, and names what it exports with
 * AKQI_FOR_THIS_ISA from lanes.h. Its header declares the copies with AKQI_DECLARE_PER_ISA, and a
 * caller takes the address of the right one with AKQI_PICK_ISA. */
#ifndef AKQI_SIMD_ISA_H
#define AKQI_SIMD_ISA_H

#include <stdatomic.h>

typedef enum akqi_isa { AKQI_UNCHOSEN, AKQI_SCALAR, AKQI_AVX2, AKQI_AVX512 } akqi_isa;

/* The catalog and the cells of a modal plan have further builds. A table of all builds is indexed
 * by an akqi_isa or one of these, and holds NULL for those that the processor's family lacks. */
enum {
    AKQI_WIDE = AKQI_UNCHOSEN,
    AKQI_AVX2_SINGLE = AKQI_AVX512 + 1,
    AKQI_AVX512_SINGLE,
    AKQI_BUILDS
};

/* For AKQI_AVX2 or AKQI_AVX512. */
static inline int akqi_single_build(akqi_isa isa) {
    return isa == AKQI_AVX512 ? AKQI_AVX512_SINGLE : AKQI_AVX2_SINGLE;
}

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
#define AKQI_DECLARE_PER_CELL_BUILD(type, name)                                                    \
    AKQI_DECLARE_PER_ISA(type, name), name##_avx2_single, name##_avx512_single
#define AKQI_CELL_BUILDS(name)                                                                     \
    &name##_scalar, &name##_avx2, &name##_avx512, &name##_avx2_single, &name##_avx512_single
#else
#define AKQI_DECLARE_PER_CELL_BUILD(type, name) AKQI_DECLARE_PER_ISA(type, name)
#define AKQI_CELL_BUILDS(name) &name##_scalar
#define AKQI_DECLARE_PER_ISA(type, name) extern type name##_scalar
#define AKQI_PICK_ISA(name) (&name##_scalar)
#endif

/* Tables of all builds, and of all but that in long double. */
#define AKQI_DECLARE_PER_BUILD(type, name) AKQI_DECLARE_PER_CELL_BUILD(type, name), name##_wide
#define AKQI_EVERY_BUILD(name)                                                                     \
    { &name##_wide, AKQI_CELL_BUILDS(name) }
#define AKQI_EVERY_CELL_BUILD(name)                                                                \
    { NULL, AKQI_CELL_BUILDS(name) }

#endif
