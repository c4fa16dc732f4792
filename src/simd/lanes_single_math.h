/* The functions of lanes_math.h on floats, by the same reductions and shorter series. */
#ifndef AKQI_SIMD_LANES_SINGLE_MATH_H
#define AKQI_SIMD_LANES_SINGLE_MATH_H

#include <stdint.h>

#include "core/constants.h"

typedef uint32_t lanes_bits __attribute__((vector_size(sizeof(lanes))));

/* Adding this rounds a number below 2^22 to an integer, and leaves it in the low bits with the bias
 * of an exponent. */
#define LANES_ROUNDER (0x1.8p23 + 127)

/* a + b x. */
LANES_INLINE lanes lanes_linear(double a, double b, lanes x) {
    return lanes_fma(lanes_of(b), x, lanes_of(a));
}

/* Splits e^x into 2^n (1 + result), for |x| ≤ 87. The series to r⁶ leaves 1.2e-7, and the rounding
 * of ln 2 adds 3e-9 |x|. */
LANES_INLINE lanes lanes_exp_parts(lanes x, lanes *power) {
    const lanes rounded = lanes_linear(LANES_ROUNDER, 1 / AKQI_LN2, x);
    const lanes r = lanes_fma(rounded - lanes_of(LANES_ROUNDER), lanes_of(-AKQI_LN2), x);
    const lanes r2 = r * r;
    const lanes high = lanes_fma(lanes_of(1.0 / 720), r2, lanes_linear(1.0 / 24, 1.0 / 120, r));
    *power = (lanes)((lanes_bits)rounded << 23);
    return lanes_fma(lanes_fma(high, r2, lanes_linear(1.0 / 2, 1.0 / 6, r)), r2, r);
}

/* e^x for x ≤ 87, and e^-87 below -87. */
LANES_INLINE lanes lanes_exp(lanes x) {
    lanes power;
    const lanes rest =
        lanes_exp_parts(lanes_min(lanes_max(x, lanes_of(-87)), lanes_of(87)), &power);
    return lanes_fma(rest, power, power);
}

LANES_INLINE lanes lanes_expm1(lanes x) {
    lanes power;
    const lanes rest =
        lanes_exp_parts(lanes_min(lanes_max(x, lanes_of(-20)), lanes_of(87)), &power);
    return lanes_fma(rest, power, power - 1.0F);
}

/* ln((1 + s)/(1 - s)) for |s| ≤ 0.172, where s⁷ leaves 3e-8. */
LANES_INLINE lanes lanes_log_ratio(lanes s) {
    const lanes s2 = s * s;
    const lanes series = lanes_fma(lanes_linear(2.0 / 5, 2.0 / 7, s2), s2, lanes_of(2.0 / 3));
    return lanes_fma(series, s * s2, s + s);
}

/* ln(1 + x) for 0 ≤ x ≤ 1. */
LANES_INLINE lanes lanes_log1p(lanes x) {
    const lanes halved = lanes_select(lanes_less(x, lanes_of(0.4142)), lanes_of(0), lanes_of(1));
    const lanes s = (x - halved) / (x + (halved + 2.0F));
    return lanes_fma(halved, lanes_of(AKQI_LN2), lanes_log_ratio(s));
}

/* ln x for a normal x > 0, as 2^e m with 1/√2 ≤ m < √2. */
LANES_INLINE lanes lanes_log(lanes x) {
    const lanes_bits biased = ((lanes_bits)x + 0x4afb0d) >> 23;
    const lanes m = (lanes)((lanes_bits)x - ((biased - 127) << 23));
    const lanes e = (lanes)(biased | (lanes_bits)lanes_of(0x1.8p23)) - lanes_of(LANES_ROUNDER);
    return lanes_fma(e, lanes_of(AKQI_LN2), lanes_log_ratio((m - 1.0F) / (m + 1.0F)));
}

/* These two lose |ln x| ulps. */
LANES_INLINE lanes lanes_root(lanes x, lanes degree) {
    return lanes_exp(lanes_log(x) / degree);
}

LANES_INLINE lanes lanes_cbrt(lanes x, lanes *inverse) {
    const lanes root = lanes_exp(lanes_log(x) * lanes_of(1.0 / 3));
    *inverse = 1.0F / root;
    return root;
}

#endif
