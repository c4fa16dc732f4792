/* What a collision changes in a moment of order k, without a power for each pair.
 *
 * With L and S the larger and the smaller volume, and t = S/L,
 *
 *     (v + w)^k = L^k + L^k t P(t),      P(t) = ((1 + t)^k - 1)/t.
 *
 * P is analytic but at t = -1, so a short polynomial stands in for it on [0, 1]. The powers of v
 * and w themselves belong to the nodes. */
#ifndef AKQI_MODAL_CHANGE_H
#define AKQI_MODAL_CHANGE_H

#include <stddef.h>

/* The Chebyshev series of P falls by 3 + √8 a term, so this degree reaches rounding. */
enum { AKQI_MOST_CHANGE_DEGREE = 19 };

typedef struct akqi_change_polynomial {
    size_t degree;
    double coefficient[AKQI_MOST_CHANGE_DEGREE + 1]; /* of the powers of t */
} akqi_change_polynomial;

/* The lowest degree that gives GAIN and NET to about rtol. */
void akqi_fit_change(double order, double rtol, akqi_change_polynomial *fit);

#endif
