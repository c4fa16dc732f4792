/**
 * @file quadrature.h
 * @brief Pan and Xie's method: Gauss-Laguerre sums, their error slope and their remainder.
 *
 * Equation numbers are the paper's. These sums converge slowly on real kernels; for an accurate
 * factor p, call akq_average_kernel().
 *
 * The sums use the weights beyond the range of a double too. A NaN or an infinity is passed over
 * far out, where the weights are negligible and the terms before it have died away.
 */
#ifndef AKQUAD_QUADRATURE_H
#define AKQUAD_QUADRATURE_H

#include "kernel.h"
#include "rule.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A real function of one variable.
 * @param x A node.
 * @param data The caller's pointer.
 * @return f(x).
 */
typedef double akq_fn(double x, void *data);

/** A row of the paper's Table 1. */
typedef struct akq_convergence {
    double sum;       /**< Q_n, the sum on n × n points. */
    double step;      /**< ε_n = |Q_n - Q_(n-1)|. */
    double slope;     /**< C, the slope of ε against n on logarithmic axes. */
    double remainder; /**< R ≥ 0 of Eq. 32: an estimate of the error of Q_n, not a bound. */
    double corrected; /**< Q_n ± R, signed by the direction in which Q moves. */
} akq_convergence;

/**
 * The sum Σ w_i f(x_i) of Eq. 12.
 * @param rule Any rule.
 * @param f The function, without the rule's weight function.
 * @param data Passed to `f`; may be NULL.
 * @param[out] sum The sum.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENONFINITE or #AKQ_ERANGE.
 */
AKQ_API akq_status akq_quad1(const akq_rule *rule, akq_fn *f, void *data, double *sum);

/**
 * The double sum Σ w_i w_j β(u x_i, u x_j) of Eq. 21. With alpha = 0 it tends to 2 p u^q.
 *
 * Where the weights are below rounding, a callback is asked for one value in eight, and for all of
 * them if any of those counts.
 * @param rule A Laguerre rule.
 * @param kernel The kernel.
 * @param u The mean volume, finite and positive; 1 in the paper's tables.
 * @param[out] sum The sum.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM, #AKQ_ENONFINITE, #AKQ_EABORT or #AKQ_ERANGE.
 */
AKQ_API akq_status akq_quad2(const akq_rule *rule, const akq_kernel *kernel, double u, double *sum);

/**
 * The sums Q_1 to Q_n of Fig. 1. It builds n rules, so its time grows as n³.
 * @param kernel The kernel.
 * @param u The mean volume, finite and positive.
 * @param n The largest rule, 1 to 2000.
 * @param[out] sums `sums[k-1]` is Q_k. Untouched after #AKQ_EINVAL, all NaN after other failures.
 * @return As akq_quad2(), or #AKQ_ELAPACK.
 */
AKQ_API akq_status akq_quad2_sequence(const akq_kernel *kernel, double u, size_t n, double *sums);

/**
 * The slope C = ln(eps_m / eps_n) / ln(m / n) of Eq. 29.
 * @param m,n Two different numbers of points, at least 1.
 * @param eps_m,eps_n The steps at those sizes, finite and positive.
 * @param[out] slope C.
 * @return #AKQ_OK or #AKQ_EINVAL.
 */
AKQ_API akq_status akq_error_slope(size_t m, double eps_m, size_t n, double eps_n, double *slope);

/**
 * The remainder R = -eps_n ((n+1)/n)^C (n+1)/(C+1) of Eq. 32: all later steps added up.
 * @param n The number of points, at least 1.
 * @param eps_n The step at that size, finite and not negative.
 * @param slope C, finite.
 * @param[out] remainder R.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ERANGE, or #AKQ_EDIVERGE unless `slope` is below -1.
 */
AKQ_API akq_status akq_remainder(size_t n, double eps_n, double slope, double *remainder);

/**
 * The sum on n × n points with its step, slope and remainder.
 *
 * The slope is that between the steps at n and at a size 1/16 lower. Where the steps are rounding
 * noise, as for a polynomial, the slope is -infinity and the remainder is the level of that noise.
 * @param kernel The kernel.
 * @param u The mean volume, finite and positive.
 * @param n The number of points, 4 to #AKQ_MAX_POINTS.
 * @param[out] row The row.
 * @return As akq_quad2(), #AKQ_ELAPACK, or #AKQ_EDIVERGE if the slope is not below -1.
 */
AKQ_API akq_status akq_quad2_convergence(const akq_kernel *kernel, double u, size_t n,
                                         akq_convergence *row);

#ifdef __cplusplus
}
#endif

#endif
