/* The integrand of a moment apart from its kernel, on the vector path. */
#ifndef AKQI_AVERAGE_WEIGH_H
#define AKQI_AVERAGE_WEIGH_H

#include "average/moment.h"
#include "simd/isa.h"

typedef struct akqi_weigher {
    /* The volumes at x, and the logarithms of the mode's weight there. */
    void (*locate)(const akqi_mode *mode, size_t n, const double *x, double *volume,
                   double *log_weight);

    /* term[i] = beta[i] ψ e^(log_weight[i] + shared), where ln(v/w) = base + direction · x[i].
     * `term` may be `beta`. */
    void (*weigh)(const akqi_moment *moment, size_t n, const double *x, double base,
                  double direction, const double *log_weight, double shared, const double *beta,
                  double *term);

    /* Carries a Gauss rule for the standard normal density over to the mode, and gives its x, its
     * volumes and its weights. Unless the mode has a slope, they add up to 1. */
    void (*carry)(const akqi_mode *mode, size_t n, const double *z, const double *normal_weight,
                  double *x, double *volume, double *weight);
} akqi_weigher;

AKQI_DECLARE_PER_ISA(const akqi_weigher, akqi_weigher);

#endif
