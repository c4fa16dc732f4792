/**
 * @file average.h
 * @brief Averages of a kernel over particle sizes.
 *
 * `rtol` is any finite positive number. A tolerance that rounding, noise or the limit of 2e7 kernel
 * values puts out of reach gets #AKQ_ETOL, with the best value and its error.
 */
#ifndef AKQUAD_AVERAGE_H
#define AKQUAD_AVERAGE_H

#include "distribution.h"
#include "kernel.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * The average of a homogeneous kernel. Over exponential distributions of mean volume u the mean
 * kernel is 2 p u^q, and dM0/dt = -p u^q M0².
 */
typedef struct akq_average {
    double p;     /**< Half of ∬ β(x, y) e^(-x-y) dx dy, as in the paper's Eq. 8. */
    double q;     /**< The degree of homogeneity. */
    double error; /**< A bound on the absolute error of p. */
    size_t evals; /**< How many kernel values it took. */
} akq_average;

/**
 * What a collision of v with w changes, as the factor φ on the kernel for a moment of order k.
 *
 * Within one mode of N particles, dM_k/dt = N² NET / 2. Where mode g collects mode f, f loses
 * N_f N_g LOSS and g gains N_f N_g GAIN.
 */
typedef enum akq_change {
    AKQ_LOSS = 0, /**< φ = v^k. */
    AKQ_GAIN = 1, /**< φ = (v + w)^k - w^k. */
    AKQ_NET = 2   /**< φ = (v + w)^k - v^k - w^k. */
} akq_change;

/**
 * p and q in closed form, as in the paper's Table 2.
 * @param kernel A dimensionless catalog kernel, at any scale and fractal dimension, or a sum of
 * such kernels of one degree.
 * @param[out] average The average.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ELAPACK, #AKQ_ERANGE, #AKQ_EPROPERTY for any other kernel, or
 * #AKQ_EDIVERGE for `cr` at fractal dimension 1.
 */
AKQ_API akq_status akq_exact_average(const akq_kernel *kernel, akq_average *average);

/**
 * p and q of any homogeneous kernel, by quadrature.
 *
 * The kernel may have integrable powers and logarithms at the axes, and a kink or cusp on the
 * diagonal; it need not be symmetric. Declared ratio breaks and edges cost no accuracy. A
 * callback's degree is found, or its declared one is tested, at volumes from 1e-30 to 1e9.
 * @param kernel The kernel.
 * @param rtol The relative tolerance of p; 1e-13 is within reach.
 * @param[out] average The average. #AKQ_OK means for its error what it does in ::akq_result.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM, #AKQ_ELAPACK, #AKQ_ENONFINITE, #AKQ_EABORT, #AKQ_ETOL,
 * #AKQ_EDIVERGE, #AKQ_ERANGE, or #AKQ_EPROPERTY if the kernel is not homogeneous, has a range, or a
 * declaration is false.
 */
AKQ_API akq_status akq_average_kernel(const akq_kernel *kernel, double rtol, akq_average *average);

/**
 * The mean E[β(v, w)] of any kernel, with v from `f` and w from `g`: the paper's Eq. A2.
 * @param kernel The kernel.
 * @param f,g The distributions, as for akq_collision_moment().
 * @param rtol The relative tolerance; 1e-12 is within reach.
 * @param[out] mean The mean, in the kernel's units.
 * @return As akq_collision_moment().
 */
AKQ_API akq_status akq_mean(const akq_kernel *kernel, akq_dist f, akq_dist g, double rtol,
                            akq_result *mean);

/**
 * The mean of a kernel over two binned populations, weighted by their counts.
 * @param kernel The kernel. It is not evaluated for empty bins.
 * @param n,v,count_v The first population: `n` ≥ 1 volumes, finite and positive, and their counts,
 * finite, not negative and not all 0. Only the counts' ratios matter.
 * @param m,w,count_w The second population, likewise.
 * @param[out] mean Σ count_v[i] count_w[j] β(v[i], w[j]) / (Σ count_v Σ count_w).
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENONFINITE, #AKQ_EABORT or #AKQ_ERANGE.
 */
AKQ_API akq_status akq_mean_binned(const akq_kernel *kernel, size_t n, const double *v,
                                   const double *count_v, size_t m, const double *w,
                                   const double *count_w, double *mean);

/**
 * The collision moment E[φ β], with v from `f` and w from `g`, to a tolerance.
 *
 * A kink on the diagonal and declared breaks, ratio breaks and edges cost no accuracy. A kink, a
 * jump or a thin region elsewhere is followed once a sample has met it, at a price in kernel
 * values.
 * @param kernel The kernel.
 * @param f,g The distributions: a mean volume from 1e-250 to 1e250 or a diameter from 1e-83 to
 * 1e83, and a gamma shape of at least 0.001.
 * @param change Which φ; each is formed without cancellation.
 * @param order The order k of the moment, from -100 to 100.
 * @param rtol The relative tolerance; 1e-12 is within reach.
 * @param[out] moment The moment, in the kernel's units times volume^k.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM, #AKQ_ELAPACK, #AKQ_ENONFINITE, #AKQ_EABORT, #AKQ_ETOL,
 * #AKQ_EDIVERGE, #AKQ_ERANGE, or #AKQ_EPROPERTY if a declared symmetry is found false.
 */
AKQ_API akq_status akq_collision_moment(const akq_kernel *kernel, akq_dist f, akq_dist g,
                                        akq_change change, double order, double rtol,
                                        akq_result *moment);

/**
 * The collision moment on a fixed grid, cheap enough for every cell of a model.
 *
 * It takes no lock and never allocates. Its points move smoothly with every parameter, so it is as
 * smooth as the kernel is. It has no error estimate: the manual gives measured errors, and
 * akq_collision_moment() checks any other case. A kernel value that is not finite is left out if
 * its node has no weight. The mean kernel is #AKQ_LOSS of order 0.
 * @param kernel,f,g,change,order As for akq_collision_moment().
 * @param points The points an axis, 2 to 64. For the Fuchs mean, 8 reach 1e-4 over lognormals with
 * sigma_g up to 2.2, and 16 over exponentials. Gamma shapes below 1 need 32 or 64, and a kernel
 * with a kink or a jump stays per cents off.
 * @param[out] moment The moment.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ELAPACK, #AKQ_ENONFINITE, #AKQ_EABORT, #AKQ_ERANGE, or
 * #AKQ_EDIVERGE where a catalog kernel's moment does not exist. A callback's is not examined.
 */
AKQ_API akq_status akq_collision_moment_fixed(const akq_kernel *kernel, akq_dist f, akq_dist g,
                                              akq_change change, double order, size_t points,
                                              double *moment);

#ifdef __cplusplus
}
#endif

#endif
