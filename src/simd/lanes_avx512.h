/* The operations of lanes.h on AVX-512 (F and DQ). */
#ifndef AKQI_SIMD_LANES_AVX512_H
#define AKQI_SIMD_LANES_AVX512_H

#include <immintrin.h>

#define LANES 8
#define AKQI_THIS_BUILD AKQI_AVX512
#define AKQI_FOR_THIS_ISA(name) name##_avx512

typedef __m512d lanes;
typedef __mmask8 lanes_mask;

LANES_INLINE lanes lanes_of(double x) {
    return _mm512_set1_pd(x);
}

LANES_INLINE lanes lanes_index(void) {
    return _mm512_setr_pd(0, 1, 2, 3, 4, 5, 6, 7);
}

LANES_INLINE lanes lanes_load(const double *p) {
    return _mm512_loadu_pd(p);
}

LANES_INLINE lanes lanes_load_some(const double *p, size_t n) {
    return n >= LANES ? lanes_load(p)
                      : _mm512_mask_loadu_pd(lanes_of(p[0]), (lanes_mask)((1U << n) - 1), p);
}

LANES_INLINE void lanes_store(double *p, lanes x) {
    _mm512_storeu_pd(p, x);
}

LANES_INLINE void lanes_store_some(double *p, size_t n, lanes x) {
    if (n >= LANES) {
        lanes_store(p, x);
    } else {
        _mm512_mask_storeu_pd(p, (lanes_mask)((1U << n) - 1), x);
    }
}

/* Lane i of *x in every lane. */
LANES_INLINE lanes lanes_spread(const lanes *x, size_t i) {
    return lanes_of((*x)[i]);
}

LANES_INLINE lanes lanes_fma(lanes a, lanes b, lanes c) {
    return _mm512_fmadd_pd(a, b, c);
}

LANES_INLINE lanes lanes_abs(lanes x) {
    return _mm512_abs_pd(x);
}

LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return _mm512_min_pd(a, b);
}

LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return _mm512_max_pd(a, b);
}

LANES_INLINE lanes lanes_sqrt(lanes x) {
    return _mm512_sqrt_pd(x);
}

/* 1/√x for normal x > 0, without the divider: a 14-bit estimate y, then the series of
 * y (1 - e)^(-1/2) in e = 1 - x y² to e³, which leaves less than 6e-17. */
LANES_INLINE lanes lanes_rsqrt(lanes x) {
    const lanes y = _mm512_rsqrt14_pd(x);
    const lanes e = _mm512_fnmadd_pd(x * y, y, lanes_of(1.0));
    const lanes series =
        lanes_fma(lanes_fma(e, lanes_of(0.3125), lanes_of(0.375)), e, lanes_of(0.5));
    return lanes_fma(y * e, series, y);
}

LANES_INLINE lanes_mask lanes_less(lanes a, lanes b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes lanes_select(lanes_mask mask, lanes if_set, lanes otherwise) {
    return _mm512_mask_blend_pd(mask, otherwise, if_set);
}

/* Bit i is set if lane i is. */
LANES_INLINE unsigned lanes_mask_bits(lanes_mask mask) {
    return mask;
}

LANES_INLINE bool lanes_any(lanes_mask mask) {
    return mask != 0;
}

LANES_INLINE bool lanes_all(lanes_mask mask) {
    return mask == 0xff;
}

LANES_INLINE double lanes_first(lanes x) {
    return x[0];
}

LANES_INLINE double lanes_total(lanes x) {
    return _mm512_reduce_add_pd(x);
}

#endif
