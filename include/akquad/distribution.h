/**
 * @file distribution.h
 * @brief Size distributions of one mode, each normalised to one particle.
 */
#ifndef AKQUAD_DISTRIBUTION_H
#define AKQUAD_DISTRIBUTION_H

#include <stddef.h>
#include <stdint.h>

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A size distribution: a plain value, with nothing to free.
 *
 * Make one with a constructor below. Those never fail; the function that is given the distribution
 * checks it. A struct of zeros is not a distribution.
 */
typedef struct akq_dist {
    int32_t family;      /**< Set by the constructor. */
    int32_t reserved;    /**< 0. */
    double parameter[3]; /**< The constructor's arguments in order, then zeros. */
} akq_dist;

/**
 * The exponential distribution of Eq. 9, which is the gamma distribution of shape 1.
 * @param mean_volume Finite and positive; in m³ for SI kernels.
 * @return The distribution.
 */
AKQ_API akq_dist akq_exponential(double mean_volume);

/**
 * The gamma distribution, with density proportional to v^(shape-1) e^(-shape v / mean_volume).
 * @param mean_volume Finite and positive; in m³ for SI kernels.
 * @param shape Finite and positive.
 * @return The distribution.
 */
AKQ_API akq_dist akq_gamma(double mean_volume, double shape);

/**
 * The generalized gamma distribution, as in Seifert and Beheng's cloud scheme: x = (v/v0)^power has
 * a density proportional to x^(shape-1) e^-x, and v0 follows from the mean volume.
 *
 * A density written as v^ν exp(-λ v^μ) has `power` μ and `shape` (ν + 1)/μ.
 * @param mean_volume Finite and positive; in m³ for SI kernels.
 * @param shape Finite and positive.
 * @param power From 0.1 to 10. With 1 this is akq_gamma().
 * @return The distribution.
 */
AKQ_API akq_dist akq_generalized_gamma(double mean_volume, double shape, double power);

/**
 * The gamma distribution of the diameter d, as in Morrison's cloud scheme. Its density in d is
 * proportional to d^(shape-1) e^(-shape d / mean_diameter), and v = π d³ / 6.
 *
 * Shape 1 is Marshall and Palmer's distribution. It has so many small drops that the mean of a
 * Brownian kernel diverges.
 * @param mean_diameter The mean by number, finite and positive; in m for SI kernels.
 * @param shape Finite and positive.
 * @return The distribution.
 */
AKQ_API akq_dist akq_gamma_diameter(double mean_diameter, double shape);

/**
 * The distribution that is lognormal by number in the diameter d, with v = π d³ / 6.
 * @param median_diameter Finite and positive; in m for SI kernels.
 * @param sigma_g The geometric standard deviation of the diameter, finite and at least 1. With
 * exactly 1 all particles have one size.
 * @return The distribution.
 */
AKQ_API akq_dist akq_lognormal(double median_diameter, double sigma_g);

/**
 * The moment E[v^order], in closed form.
 * @param f The distribution.
 * @param order Any finite number.
 * @param[out] moment The moment.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ERANGE, or #AKQ_EDIVERGE if `order` is at or below -shape for
 * akq_gamma(), -shape · power for akq_generalized_gamma(), or -shape / 3 for akq_gamma_diameter().
 */
AKQ_API akq_status akq_dist_moment(akq_dist f, double order, double *moment);

/**
 * The density per unit volume, whose integral over all volumes is 1.
 * @param f The distribution.
 * @param n How many volumes; may be 0.
 * @param v The volumes, finite and not negative.
 * @param[out] density The `n` densities; 0 where one underflows. It may be the array `v`.
 * It is left alone after #AKQ_EINVAL.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_EPROPERTY if all particles have one size, or #AKQ_ERANGE if a
 * density is infinite or overflows.
 */
AKQ_API akq_status akq_dist_density(akq_dist f, size_t n, const double *v, double *density);

#ifdef __cplusplus
}
#endif

#endif
