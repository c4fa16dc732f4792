/**
 * @file distribution.h
 * @brief Size distributions of one mode, each normalised to one particle.
 */
#ifndef AKQUAD_DISTRIBUTION_H
#define AKQUAD_DISTRIBUTION_H

#include <stdint.h>

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A size distribution: a plain value, with nothing to free.
 *
 * Make one with akq_exponential(), akq_gamma() or akq_lognormal(). Those never fail; the function
 * that is given the distribution checks it. A struct of zeros is not a distribution.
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
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ERANGE, or #AKQ_EDIVERGE if `order` is at or below minus a
 * gamma distribution's shape.
 */
AKQ_API akq_status akq_dist_moment(akq_dist f, double order, double *moment);

#ifdef __cplusplus
}
#endif

#endif
