/* A sum of weights times values that neither overflows nor underflows, and that judges whether a
 * value which is not finite stands at a point that matters. */
#ifndef AKQI_QUADRATURE_TALLY_H
#define AKQI_QUADRATURE_TALLY_H

#include <stdbool.h>

#include "akquad/status.h"
#include "core/sum.h"
#include "rule/scaled.h"

/* A NaN, or an infinity, with the largest weight at which one was met. */
typedef struct akqi_flaw {
    int weight_exponent;
    double value, x, y;
    int outskirts_exponent; /* of the largest finite term out where such a value may be excused */
} akqi_flaw;

typedef struct akqi_tally {
    int heaviest; /* the exponent of the largest weight */
    int unit;     /* the two sums are in units of 2^unit */
    akqi_sum sum;
    double magnitude; /* the sum of absolute values */
    akqi_flaw flaws[2];
} akqi_tally;

akqi_tally akqi_tally_start(int heaviest);

/* Adds weight · value. The point (x, y) is kept only to name a flaw. */
void akqi_tally_add(akqi_tally *tally, akqi_scaled weight, double value, double x, double y);

/* The flaw that spoils the sum, or NULL if none does. */
const akqi_flaw *akqi_tally_flaw(const akqi_tally *tally);

static inline akqi_scaled akqi_tally_sum(const akqi_tally *tally) {
    return akqi_scaled_of(akqi_sum_total(&tally->sum), tally->unit);
}

static inline akqi_scaled akqi_tally_magnitude(const akqi_tally *tally) {
    return akqi_scaled_of(tally->magnitude, tally->unit);
}

/* Writes the sum, or fails with AKQ_ERANGE. */
akq_status akqi_tally_result(const akqi_tally *tally, double *sum);

/* With weights whose logarithm is below this, not even the largest doubles can change a sum whose
 * terms reach 2^exponent. The margin of 2^16 is for the number of such terms. */
static inline double akqi_least_log_weight(int exponent) {
    return (exponent - DBL_MANT_DIG - DBL_MAX_EXP - 16) * AKQI_LN2;
}

#endif
