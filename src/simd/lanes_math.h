/* Elementary functions on vector lanes, each good to about two ulps.
 *
 * They are written here, not taken from libmvec, so that they inline into the formulas, raise no
 * exception in their stated range, and exist with every C library. */
#ifndef AKQI_SIMD_LANES_MATH_H
#define AKQI_SIMD_LANES_MATH_H

#include <stdint.h>

#include "core/constants.h"

typedef uint64_t lanes_bits __attribute__((vector_size(sizeof(lanes))));

/* Adding this rounds a number below 2^51 to an integer, and leaves it in the low bits. */
#define LANES_ROUNDER 0x1.8p52

/* A whole number below 2^51, from its bits. */
LANES_INLINE lanes lanes_from_bits(lanes_bits whole) {
    return (lanes)(whole | (lanes_bits)lanes_of(LANES_ROUNDER)) - LANES_ROUNDER;
}

/* 2^n from n + LANES_ROUNDER, for -1022 ≤ n ≤ 1023. */
LANES_INLINE lanes lanes_power_of_two(lanes rounded) {
    return (lanes)(((lanes_bits)rounded + 1023) << 52);
}

/* a + b x. */
LANES_INLINE lanes lanes_linear(double a, double b, lanes x) {
    return lanes_fma(lanes_of(b), x, lanes_of(a));
}

/* Splits e^x into 2^n (1 + result), for -708 ≤ x ≤ 709. With x = n ln 2 + r and |r| ≤ 0.35, the
 * Taylor series of e^r - 1 to r^13 leaves 1e-17. Estrin's scheme keeps the chain short. */
LANES_INLINE lanes lanes_exp_parts(lanes x, lanes *power) {
    const double ln2_excess = 2.3190468138462996e-17; /* ln 2 less its double */
    const lanes rounded = lanes_linear(LANES_ROUNDER, 1 / AKQI_LN2, x);
    const lanes n = rounded - LANES_ROUNDER;
    const lanes r = lanes_fma(n, lanes_of(-ln2_excess), lanes_fma(n, lanes_of(-AKQI_LN2), x));
    const lanes r2 = r * r;
    const lanes r4 = r2 * r2;
    const lanes low =
        lanes_fma(lanes_linear(1.0 / 24, 1.0 / 120, r), r2, lanes_linear(1.0 / 2, 1.0 / 6, r));
    const lanes middle = lanes_fma(lanes_linear(1.0 / 40320, 1.0 / 362880, r), r2,
                                   lanes_linear(1.0 / 720, 1.0 / 5040, r));
    const lanes high = lanes_fma(lanes_linear(1.0 / 479001600, 1.0 / 6227020800, r), r2,
                                 lanes_linear(1.0 / 3628800, 1.0 / 39916800, r));
    *power = lanes_power_of_two(rounded);
    return lanes_fma(lanes_fma(lanes_fma(high, r4, middle), r4, low), r2, r);
}

/* e^x for any x but NaN: 0 below -708, and e^709 above 709. */
LANES_INLINE lanes lanes_exp(lanes x) {
    const lanes least = lanes_of(-708.0);
    lanes power;
    const lanes rest = lanes_exp_parts(lanes_min(lanes_max(x, least), lanes_of(709.0)), &power);
    return lanes_select(lanes_less(x, least), lanes_of(0.0), lanes_fma(rest, power, power));
}

/* e^x - 1 for any x but NaN: e^709 above 709. */
LANES_INLINE lanes lanes_expm1(lanes x) {
    lanes power;
    const lanes rest =
        lanes_exp_parts(lanes_min(lanes_max(x, lanes_of(-40.0)), lanes_of(709.0)), &power);
    return lanes_fma(rest, power, power - 1.0);
}

/* ln((1 + s)/(1 - s)) = 2 (s + s³/3 + …) for |s| ≤ 0.172, where s^21 leaves 1e-18. */
LANES_INLINE lanes lanes_log_ratio(lanes s) {
    const lanes s2 = s * s;
    const lanes s4 = s2 * s2;
    const lanes s8 = s4 * s4;
    const lanes low =
        lanes_fma(lanes_linear(2.0 / 7, 2.0 / 9, s2), s4, lanes_linear(2.0 / 3, 2.0 / 5, s2));
    const lanes middle =
        lanes_fma(lanes_linear(2.0 / 15, 2.0 / 17, s2), s4, lanes_linear(2.0 / 11, 2.0 / 13, s2));
    const lanes high = lanes_linear(2.0 / 19, 2.0 / 21, s2);
    return lanes_fma(lanes_fma(lanes_fma(high, s8, middle), s8, low), s * s2, s + s);
}

/* ln(1 + x) for 0 ≤ x ≤ 1. Above √2 - 1 it is ln 2 + ln((1 + x)/2). */
LANES_INLINE lanes lanes_log1p(lanes x) {
    const lanes halved =
        lanes_select(lanes_less(x, lanes_of(0.4142)), lanes_of(0.0), lanes_of(1.0));
    const lanes s = (x - halved) / (x + (halved + 2.0));
    return lanes_fma(halved, lanes_of(AKQI_LN2), lanes_log_ratio(s));
}

/* The cube root and its inverse, for 1e-300 ≤ x ≤ 1e300, without the divider. A third of the bits
 * of x gives y = x^(-1/3) to 3.5 %. The series of y (1 - e)^(-1/3) in e = 1 - x y³ takes that to
 * 2e-7, and a second, shorter one to rounding. */
LANES_INLINE lanes lanes_cbrt(lanes x, lanes *inverse) {
    const lanes top = (lanes)(((lanes_bits)x >> 32) | (lanes_bits)lanes_of(0x1p52));
    const lanes guess = lanes_linear(0x1p52 + 0x1p52 / 3 + 0x553ef0ff, -1.0 / 3, top);
    lanes y = (lanes)((lanes_bits)guess << 32);
    lanes e = lanes_fma(-(x * y), y * y, lanes_of(1.0));
    const lanes e2 = e * e;
    const lanes upper = lanes_fma(lanes_of(91.0 / 729), e2, lanes_linear(14.0 / 81, 35.0 / 243, e));
    y = lanes_fma(y * e, lanes_fma(upper, e2, lanes_linear(1.0 / 3, 2.0 / 9, e)), y);

    const lanes root = (x * y) * y;
    e = lanes_fma(-root, y, lanes_of(1.0));
    *inverse = lanes_fma(y * e, lanes_linear(1.0 / 3, 2.0 / 9, e), y);
    return lanes_fma(root * e, lanes_linear(2.0 / 3, 5.0 / 9, e), root);
}

/* Writes a normal x > 0 as 2^e m with 1/√2 ≤ m < √2, and gives ln m. */
LANES_INLINE lanes lanes_log_parts(lanes x, lanes *e) {
    const lanes_bits biased = ((lanes_bits)x + ((uint64_t)0x95f62 << 32)) >> 52;
    const lanes m = (lanes)((lanes_bits)x - ((biased - 1023) << 52));
    *e = lanes_from_bits(biased) - 1023.0;
    return lanes_log_ratio((m - 1.0) / (m + 1.0));
}

LANES_INLINE lanes lanes_log(lanes x) {
    lanes e;
    const lanes log_m = lanes_log_parts(x, &e);
    return lanes_fma(e, lanes_of(AKQI_LN2), log_m);
}

/* x^(1/degree) for 1e-300 ≤ x ≤ 1e300 and degree ≥ 1. With x = 2^e m and e = n degree + rest, it
 * is 2^n exp((rest ln 2 + ln m)/degree): the argument is small, so no accuracy is lost. */
LANES_INLINE lanes lanes_root(lanes x, lanes degree) {
    lanes e;
    const lanes log_m = lanes_log_parts(x, &e);
    const lanes power = 1.0 / degree;
    const lanes rounded = lanes_fma(power, e, lanes_of(LANES_ROUNDER));
    const lanes rest = lanes_fma(rounded - LANES_ROUNDER, -degree, e);
    return lanes_power_of_two(rounded) *
           lanes_exp(lanes_fma(rest, lanes_of(AKQI_LN2), log_m) * power);
}

#endif
