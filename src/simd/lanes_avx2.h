/* The operations of lanes.h on AVX2 with FMA. */
#ifndef AKQI_SIMD_LANES_AVX2_H
#define AKQI_SIMD_LANES_AVX2_H

#include <immintrin.h>

#define LANES 4
#define AKQI_THIS_BUILD AKQI_AVX2
#define AKQI_FOR_THIS_ISA(name) name##_avx2

typedef __m256d lanes;
typedef __m256d lanes_mask;

LANES_INLINE lanes lanes_of(double x) {
    return _mm256_set1_pd(x);
}

LANES_INLINE lanes lanes_index(void) {
    return _mm256_setr_pd(0, 1, 2, 3);
}

LANES_INLINE lanes lanes_load(const double *p) {
    return _mm256_loadu_pd(p);
}

LANES_INLINE lanes lanes_load_some(const double *p, size_t n) {
    return n >= LANES ? lanes_load(p) : _mm256_setr_pd(p[0], p[n > 1], p[n > 2 ? 2 : 0], p[0]);
}

LANES_INLINE void lanes_store(double *p, lanes x) {
    _mm256_storeu_pd(p, x);
}

LANES_INLINE void lanes_store_some(double *p, size_t n, lanes x) {
    if (n >= LANES) {
        lanes_store(p, x);
        return;
    }
    p[0] = x[0];
    if (n > 1) {
        p[1] = x[1];
    }
    if (n > 2) {
        p[2] = x[2];
    }
}

LANES_INLINE lanes lanes_spread(const lanes *x, size_t i) {
    return lanes_of((*x)[i]);
}

LANES_INLINE lanes lanes_fma(lanes a, lanes b, lanes c) {
    return _mm256_fmadd_pd(a, b, c);
}

LANES_INLINE lanes lanes_abs(lanes x) {
    return _mm256_andnot_pd(lanes_of(-0.0), x);
}

LANES_INLINE lanes lanes_min(lanes a, lanes b) {
    return _mm256_min_pd(a, b);
}

LANES_INLINE lanes lanes_max(lanes a, lanes b) {
    return _mm256_max_pd(a, b);
}

LANES_INLINE lanes lanes_sqrt(lanes x) {
    return _mm256_sqrt_pd(x);
}

/* 1/√x for normal x > 0, without the divider. Halving the bits of x gives y to 3.5 %. The series
 * of y (1 - e)^(-1/2) in e = 1 - x y², first to e⁴ and then to e², leaves less than 1e-18. */
LANES_INLINE lanes lanes_rsqrt(lanes x) {
    const __m256i halved = _mm256_srli_epi64(_mm256_castpd_si256(x), 1);
    lanes y = _mm256_castsi256_pd(_mm256_sub_epi64(_mm256_set1_epi64x(0x5fe6eb50LL << 32), halved));
    lanes e = _mm256_fnmadd_pd(x * y, y, lanes_of(1.0));
    lanes series = lanes_fma(e, lanes_of(35.0 / 128), lanes_of(0.3125));
    series = lanes_fma(lanes_fma(series, e, lanes_of(0.375)), e, lanes_of(0.5));
    y = lanes_fma(y * e, series, y);
    e = _mm256_fnmadd_pd(x * y, y, lanes_of(1.0));
    return lanes_fma(y * e, lanes_fma(e, lanes_of(0.375), lanes_of(0.5)), y);
}

LANES_INLINE lanes_mask lanes_less(lanes a, lanes b) {
    return _mm256_cmp_pd(a, b, _CMP_LT_OQ);
}

LANES_INLINE lanes lanes_select(lanes_mask mask, lanes if_set, lanes otherwise) {
    return _mm256_blendv_pd(otherwise, if_set, mask);
}

LANES_INLINE unsigned lanes_mask_bits(lanes_mask mask) {
    return (unsigned)_mm256_movemask_pd(mask);
}

LANES_INLINE bool lanes_any(lanes_mask mask) {
    return _mm256_movemask_pd(mask) != 0;
}

LANES_INLINE bool lanes_all(lanes_mask mask) {
    return _mm256_movemask_pd(mask) == 0xf;
}

LANES_INLINE double lanes_first(lanes x) {
    return x[0];
}

LANES_INLINE double lanes_total(lanes x) {
    return (x[0] + x[2]) + (x[1] + x[3]);
}

#endif
