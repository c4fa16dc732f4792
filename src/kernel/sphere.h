/* What several families of kernels know of a sphere. */
#ifndef AKQI_KERNEL_SPHERE_H
#define AKQI_KERNEL_SPHERE_H

#include "simd/lanes.h"

/* The diameter over the cube root of the volume: (6/π)^(1/3). */
#define AKQI_DIAMETER_FACTOR 1.2407009817988000333

/* Cunningham's factor 1 + Kn (1.257 + 0.4 e^(-1.1/Kn)) with Kn = 2λ/d, in terms of a = v^(1/3):
 *
 *     C = 1 + (steady + fading e^(-decay a)) / a */
typedef struct slip {
    lanes steady, fading, decay;
} slip;

LANES_INLINE slip slip_of(double mean_free_path) {
    const double length = mean_free_path * (2 / AKQI_DIAMETER_FACTOR);
    return (slip){.steady = lanes_of(1.257 * length),
                  .fading = lanes_of(0.4 * length),
                  .decay = lanes_of(length > 0 ? 1.1 / length : 0)};
}

/* |a - b| for the cube roots a and b of v and w, which keeps its digits as v nears w. */
LANES_INLINE lanes root_gap(lanes v, lanes w, lanes a, lanes b) {
    const lanes sum = a + b;
    return lanes_abs(v - w) / (sum * sum - a * b);
}

#endif
