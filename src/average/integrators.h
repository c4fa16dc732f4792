/* The two ways to a moment with an error. Both give the integral of ψ β against the modes' weights,
 * which are not normalised, and add the kernel values that they take to *evals. */
#ifndef AKQI_AVERAGE_INTEGRATORS_H
#define AKQI_AVERAGE_INTEGRATORS_H

#include "average/moment.h"

/* Fast, for an analytic kernel and two modes of some width. Where it cannot vouch for rtol, the
 * error is infinite. */
akq_status akqi_integrate_by_trapezoid(const akqi_moment *moment, double rtol,
                                       akqi_estimate *integral, size_t *evals);

/* For any kernel and any modes. */
akq_status akqi_integrate_nested(const akqi_moment *moment, double rtol, akqi_estimate *integral,
                                 size_t *evals);

#endif
