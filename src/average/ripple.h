/* Sums along the rows or the columns of a grid, with the ripple that betrays their error. */
#ifndef AKQI_AVERAGE_RIPPLE_H
#define AKQI_AVERAGE_RIPPLE_H

#include <stddef.h>

#include "distribution/distribution.h"
#include "simd/isa.h"

/* The weights along an axis: plain, and times a wave just below the highest frequency. */
typedef struct akqi_comb {
    size_t size;
    double plain[AKQI_MOST_STEPS], cosine[AKQI_MOST_STEPS], sine[AKQI_MOST_STEPS];
} akqi_comb;

/* For each line of the grid, the combed sums. `ripple` is |cosine sum| + |sine sum|. */
typedef struct akqi_profile {
    double value[AKQI_MOST_STEPS], magnitude[AKQI_MOST_STEPS], ripple[AKQI_MOST_STEPS];
} akqi_profile;

typedef struct akqi_comber {
    /* `count` rows of comb->size values each. */
    void (*rows)(const akqi_comb *comb, size_t count, const double *grid, akqi_profile *profile);
    /* `count` columns of comb->size values each. */
    void (*columns)(const akqi_comb *comb, size_t count, const double *grid, akqi_profile *profile);
} akqi_comber;

AKQI_DECLARE_PER_ISA(const akqi_comber, akqi_comber);

#endif
