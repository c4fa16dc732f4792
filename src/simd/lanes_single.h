/* The operations of lanes.h on floats, for the cells of a modal plan. They leave out loads and
 * stores of parts of arrays, and give the elementary functions to about 3e-7. */
#ifndef AKQI_SIMD_LANES_SINGLE_H
#define AKQI_SIMD_LANES_SINGLE_H

#include <immintrin.h>

#if defined(AKQI_BUILD_AVX512)

#define LANES 16
#define AKQI_FOR_THIS_ISA(name) name##_avx512_single
#define LANES_INTRINSIC(operation) _mm512_##operation##_ps

typedef __m512 lanes;
typedef __mmask16 lanes_mask;

LANES_INLINE lanes_mask lanes_less(lanes a, lanes b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes lanes_select(lanes_mask mask, lanes if_set, lanes otherwise) {
    return _mm512_mask_blend_ps(mask, otherwise, if_set);
}

LANES_INLINE unsigned lanes_mask_bits(lanes_mask mask) {
    return mask;
}

/* The instructions' estimates, which are within 6e-5. */
LANES_INLINE lanes lanes_rsqrt(lanes x) {
    return _mm512_rsqrt14_ps(x);
}

LANES_INLINE lanes lanes_fast_sqrt(lanes x) {
    return x * lanes_rsqrt(x);
}

LANES_INLINE lanes lanes_fast_divide(lanes a, lanes b) {
    return a / b;
}

#else

#define LANES 8
#define AKQI_FOR_THIS_ISA(name) name##_avx2_single
#define LANES_INTRINSIC(operation) _mm256_##operation##_ps

typedef __m256 lanes;
typedef __m256 lanes_mask;

LANES_INLINE lanes_mask lanes_less(lanes a, lanes b) {
    return _mm256_cmp_ps(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes lanes_select(lanes_mask mask, lanes if_set, lanes otherwise) {
    return _mm256_blendv_ps(otherwise, if_set, mask);
}

LANES_INLINE unsigned lanes_mask_bits(lanes_mask mask) {
    return (unsigned)_mm256_movemask_ps(mask);
}

LANES_INLINE lanes lanes_rsqrt(lanes x) {
    return 1.0F / _mm256_sqrt_ps(x);
}

LANES_INLINE lanes lanes_fast_sqrt(lanes x) {
    return _mm256_sqrt_ps(x);
}

LANES_INLINE lanes lanes_fast_divide(lanes a, lanes b) {
    return a / b;
}

#endif

typedef double lanes_as_doubles
    __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

LANES_INLINE lanes lanes_of(double x) {
    return LANES_INTRINSIC(set1)((float)x);
}

LANES_INLINE lanes lanes_load(const double *p) {
    return __builtin_convertvector(*(const lanes_as_doubles *)p, lanes);
}

LANES_INLINE void lanes_store(double *p, lanes x) {
    *(lanes_as_doubles *)p = __builtin_convertvector(x, lanes_as_doubles);
}

LANES_INLINE lanes lanes_fma(lanes a, lanes b, lanes c) {
    return LANES_INTRINSIC(fmadd)(a, b, c);
}

LANES_INLINE lanes lanes_abs(lanes x) {
    return LANES_INTRINSIC(andnot)(lanes_of(-0.0), x);
}

LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return LANES_INTRINSIC(min)(a, b);
}

LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return LANES_INTRINSIC(max)(a, b);
}

LANES_INLINE lanes lanes_sqrt(lanes x) {
    return LANES_INTRINSIC(sqrt)(x);
}

LANES_INLINE bool lanes_any(lanes_mask mask) {
    return lanes_mask_bits(mask) != 0;
}

LANES_INLINE bool lanes_all(lanes_mask mask) {
    return lanes_mask_bits(mask) == (1U << LANES) - 1;
}

#include "simd/lanes_single_math.h"

#endif
