/* The integrand of a moment apart from its kernel, on the vector path. */
#ifndef AKQI_AVERAGE_WEIGH_H
#define AKQI_AVERAGE_WEIGH_H

#include "average/moment.h"
#include "simd/isa.h"

typedef struct akqi_weigher {
    /* term[i] = beta[i] ψ e^(log_weight[i] + shared), where ln(v/w) = base + direction · x[i].
     * `term` may be `beta`. */
    void (*weigh)(const akqi_moment *moment, size_t n, const double *x, double base,
                  double direction, const double *log_weight, double shared, const double *beta,
                  double *term);
} akqi_weigher;

AKQI_DECLARE_PER_ISA(const akqi_weigher, akqi_weigher);

#endif
