/* The integrand of a moment apart from its kernel, on the vector path. */
#ifndef AKQI_INTEGRATE_WEIGH_H
#define AKQI_INTEGRATE_WEIGH_H

#include "integrate/integrand.h"
#include "simd/isa.h"

/* term[i] = beta[i] ψ e^(log_weight[i] + shared), where ln(v/w) = base + direction · x[i].
 * `term` may be `beta`. */
typedef void akqi_weigh_fn(const akqi_integrand *integrand, size_t n, const double *x, double base,
                           double direction, const double *log_weight, double shared,
                           const double *beta, double *term);

AKQI_DECLARE_PER_ISA(akqi_weigh_fn, akqi_weigh);

#endif
