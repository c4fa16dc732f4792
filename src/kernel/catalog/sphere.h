/* What several families of kernels know of a sphere. */
#ifndef AKQI_KERNEL_CATALOG_SPHERE_H
#define AKQI_KERNEL_CATALOG_SPHERE_H

#include "core/constants.h"
#include "simd/sphere.h"

/* The volume at which a formula changes, from its diameter. It is rounded up by 8 ulps, so that a
 * caller's π d³/6 counts as "up to d" however it was rounded. */
#define AKQI_VOLUME_OF(diameter)                                                                   \
    (AKQI_PI / 6 * (1 + 0x1p-49) * (diameter) * (diameter) * (diameter))

/* The first volume that counts as above such a one. */
#define AKQI_JUST_ABOVE(volume) ((volume) * (1 + 0x1p-52))

/* Cunningham's factor 1 + Kn (1.257 + 0.4 e^(-1.1/Kn)) with Kn = 2λ/d, in terms of a:
 *
 *     C = 1 + (steady + fading e^(-decay a)) / a */
typedef struct slip {
    lanes steady, fading, decay;
} slip;

LANES_INLINE slip slip_of(lanes mean_free_path) {
    const lanes length = mean_free_path * lanes_of(2 / AKQI_DIAMETER_FACTOR);
    const lanes divisor = lanes_select(lanes_less(lanes_of(0), length), length, lanes_of(1));
    return (slip){.steady = lanes_of(1.257) * length,
                  .fading = lanes_of(0.4) * length,
                  .decay = lanes_of(1.1) / divisor};
}

LANES_INLINE lanes slip_factor(const slip *gas, sphere one) {
    const lanes length = lanes_fma(gas->fading, lanes_exp(-gas->decay * one.size), gas->steady);
    return lanes_fma(length, one.inverse, lanes_of(1));
}

/* ln(t)/(t - 1) for t > 0, which is 1 at t = 1. Times x it gives ln(1 + x) from t = 1 + x, and
 * undoes the rounding of t. */
LANES_INLINE lanes log_quotient(lanes t) {
    const lanes one = lanes_of(1);
    const lanes_mask differs = lanes_less(lanes_of(0), lanes_abs(t - one));
    return lanes_select(differs, lanes_log(t) / lanes_select(differs, t - one, one), one);
}

/* |a - b| for the cube roots a and b of v and w, which keeps its digits as v nears w. */
LANES_INLINE lanes root_gap(lanes v, lanes w, lanes a, lanes b) {
    const lanes sum = a + b;
    return lanes_abs(v - w) / (sum * sum - a * b);
}

#endif
