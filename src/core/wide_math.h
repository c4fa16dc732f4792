/* The logarithm and the exponential over the range of a long double, at the speed of a double's. */
#ifndef AKQI_CORE_WIDE_MATH_H
#define AKQI_CORE_WIDE_MATH_H

#include <math.h>

#include "core/constants.h"

/* ln x for a finite x > 0, to 1e-16 absolutely. A double would lose that beyond |ln x| = 1. */
static inline long double akqi_wide_log(long double x) {
    int exponent = 0;
    long double mantissa = frexpl(x, &exponent);
    if (mantissa < 0.7L) {
        mantissa *= 2;
        exponent--;
    }
    return exponent * AKQI_LN2_LONG + log1p((double)(mantissa - 1));
}

/* e^x to two ulps of a double, with x clipped to ±1400. */
static inline long double akqi_wide_exp(long double x) {
    const long double clipped = x < -1400 ? -1400 : x > 1400 ? 1400 : x;
    const double half = (double)(clipped / 2);
    const long double root = exp(half);
    return root * root * (1 + (clipped - 2.0L * half));
}

#endif
