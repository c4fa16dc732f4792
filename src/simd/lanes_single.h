/* The operations of lanes.h on floats, for the cells of a modal plan. They leave out loads and
 * stores of parts of arrays, and give the elementary functions to about 3e-7. */
#ifndef AKQI_SIMD_LANES_SINGLE_H
#define AKQI_SIMD_LANES_SINGLE_H

#include <immintrin.h>

#if defined(AKQI_BUILD_AVX512)

#define LANES 16
#define AKQI_THIS_BUILD AKQI_AVX512_SINGLE
#define AKQI_FOR_THIS_ISA(name) name##_avx512_single
#define LANES_INTRINSIC(operation) _mm512_##operation##_ps
#define HALF_INTRINSIC(operation) _mm512_##operation##_pd

typedef __m512 lanes;
typedef __m512d lanes_half; /* half of the lanes, as doubles */
typedef __mmask16 lanes_mask;

LANES_INLINE lanes lanes_from_halves(lanes_half low, lanes_half high) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(low)), _mm512_cvtpd_ps(high),
                              1);
}

LANES_INLINE lanes_half lanes_low_half(lanes x) {
    return _mm512_cvtps_pd(_mm512_extractf32x8_ps(x, 0));
}

LANES_INLINE lanes_half lanes_high_half(lanes x) {
    return _mm512_cvtps_pd(_mm512_extractf32x8_ps(x, 1));
}

LANES_INLINE unsigned half_less(lanes_half a, lanes_half b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes_mask lanes_less(lanes a, lanes b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes lanes_select(lanes_mask mask, lanes if_set, lanes otherwise) {
    return _mm512_mask_blend_ps(mask, otherwise, if_set);
}

LANES_INLINE unsigned lanes_mask_bits(lanes_mask mask) {
    return mask;
}

/* The instruction's estimate, which is within 6e-5. */
LANES_INLINE lanes lanes_rsqrt(lanes x) {
    return _mm512_rsqrt14_ps(x);
}

#else

#define LANES 8
#define AKQI_THIS_BUILD AKQI_AVX2_SINGLE
#define AKQI_FOR_THIS_ISA(name) name##_avx2_single
#define LANES_INTRINSIC(operation) _mm256_##operation##_ps
#define HALF_INTRINSIC(operation) _mm256_##operation##_pd

typedef __m256 lanes;
typedef __m256d lanes_half;
typedef __m256 lanes_mask;

LANES_INLINE lanes lanes_from_halves(lanes_half low, lanes_half high) {
    return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low));
}

LANES_INLINE lanes_half lanes_low_half(lanes x) {
    return _mm256_cvtps_pd(_mm256_castps256_ps128(x));
}

LANES_INLINE lanes_half lanes_high_half(lanes x) {
    return _mm256_cvtps_pd(_mm256_extractf128_ps(x, 1));
}

LANES_INLINE unsigned half_less(lanes_half a, lanes_half b) {
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ));
}

LANES_INLINE lanes_mask lanes_less(lanes a, lanes b) {
    return _mm256_cmp_ps(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes lanes_select(lanes_mask mask, lanes if_set, lanes otherwise) {
    return _mm256_blendv_ps(otherwise, if_set, mask);
}

LANES_INLINE unsigned lanes_mask_bits(lanes_mask mask) {
    return (unsigned)_mm256_movemask_ps(mask);
}

/* The instruction's estimate, which is within 4e-4 and differs between makers of processors. */
LANES_INLINE lanes lanes_rsqrt(lanes x) {
    return _mm256_rsqrt_ps(x);
}

#endif

LANES_INLINE lanes lanes_of(double x) {
    return LANES_INTRINSIC(set1)((float)x);
}

LANES_INLINE lanes lanes_load(const double *p) {
    return lanes_from_halves(HALF_INTRINSIC(loadu)(p), HALF_INTRINSIC(loadu)(p + LANES / 2));
}

LANES_INLINE bool lanes_are_within(const double *p, double least, double most) {
    const lanes_half x[] = {HALF_INTRINSIC(loadu)(p), HALF_INTRINSIC(loadu)(p + LANES / 2)};
    const lanes_half from = HALF_INTRINSIC(set1)(least);
    const lanes_half to = HALF_INTRINSIC(set1)(most);
    return (half_less(from, x[0]) & half_less(x[0], to) & half_less(from, x[1]) &
            half_less(x[1], to)) == (1U << LANES / 2) - 1;
}

LANES_INLINE void lanes_store_scaled(double *p, lanes x, double factor) {
    const lanes_half times = HALF_INTRINSIC(set1)(factor);
    const lanes_half zero = HALF_INTRINSIC(set1)(0);
    HALF_INTRINSIC(storeu)(p, HALF_INTRINSIC(fmadd)(lanes_low_half(x), times, zero));
    HALF_INTRINSIC(storeu)(p + LANES / 2, HALF_INTRINSIC(fmadd)(lanes_high_half(x), times, zero));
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

LANES_INLINE lanes lanes_fast_sqrt(lanes x) {
    return x * lanes_rsqrt(x);
}

LANES_INLINE lanes lanes_add_sqrt(lanes a, lanes x) {
    return lanes_fma(x, lanes_rsqrt(x), a);
}

LANES_INLINE bool lanes_any(lanes_mask mask) {
    return lanes_mask_bits(mask) != 0;
}

LANES_INLINE bool lanes_all(lanes_mask mask) {
    return lanes_mask_bits(mask) == (1U << LANES) - 1;
}

#include "simd/lanes_single_math.h"

#endif
