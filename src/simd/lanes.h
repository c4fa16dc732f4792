/* One vocabulary for arithmetic on several doubles at once, for the *.lanes.c files.
 *
 * `lanes` takes + - * / directly, with a double on either side. The build picks what it is:
 *
 *     AKQI_BUILD_AVX512   eight doubles
 *     AKQI_BUILD_AVX2     four doubles
 *     AKQI_BUILD_WIDE     one long double, whose exponent range serves extreme arguments
 *     none of them        one double; this header then defines AKQI_BUILD_PLAIN
 *     AKQI_BUILD_SINGLE   beside one of the first two, twice as many floats
 *
 * lanes_load_some(p, n) reads min(n, LANES) ≥ 1 values and fills the other lanes with p[0], so
 * that padding raises no exception that real data does not. lanes_fma rounds once on the vector
 * sets only. Comparisons are quiet, and false for NaN. */
#ifndef AKQI_SIMD_LANES_H
#define AKQI_SIMD_LANES_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>

#define LANES_INLINE static inline __attribute__((always_inline))

#if defined(AKQI_BUILD_SINGLE)
#include "simd/lanes_single.h"
#elif defined(AKQI_BUILD_AVX512)
#include "simd/lanes_avx512.h"
#elif defined(AKQI_BUILD_AVX2)
#include "simd/lanes_avx2.h"
#else
#include "simd/lanes_scalar.h"
#endif

#if !defined(AKQI_BUILD_SINGLE)

#if LANES > 1
#include "simd/lanes_math.h"
#endif

/* √x and a + √x, for normal x > 0. In single precision these two and lanes_rsqrt may be off by
 * 4e-4, so no result of theirs may go into a difference.
 *
 * On AVX-512 they leave the divider free, which makes `fm` and `fuchs` up to twice as fast on a
 * Xeon. The floor keeps an x that has underflowed from giving 0 times ∞. */
LANES_INLINE lanes lanes_fast_sqrt(lanes x) {
#if defined(AKQI_BUILD_AVX512)
    return x * lanes_rsqrt(lanes_max(x, lanes_of(DBL_MIN)));
#else
    return lanes_sqrt(x);
#endif
}

LANES_INLINE lanes lanes_add_sqrt(lanes a, lanes x) {
    return a + lanes_fast_sqrt(x);
}

/* Whether the next LANES doubles all lie strictly between least and most. */
LANES_INLINE bool lanes_are_within(const double *p, double least, double most) {
    const lanes x = lanes_load(p);
    return lanes_all(lanes_less(lanes_of(least), x)) && lanes_all(lanes_less(x, lanes_of(most)));
}

/* Stores factor · x + 0, so that no zero is negative. The product is taken in double precision. */
LANES_INLINE void lanes_store_scaled(double *p, lanes x, double factor) {
    lanes_store(p, lanes_fma(x, lanes_of(factor), lanes_of(0)));
}

/* As lanes_load_some, with zeros for padding: for the weights of a sum. */
LANES_INLINE lanes lanes_load_weights(const double *p, size_t n) {
    return n >= LANES ? lanes_load(p)
                      : lanes_select(lanes_less(lanes_index(), lanes_of((double)n)),
                                     lanes_load_some(p, n), lanes_of(0.0));
}

#endif

#endif
