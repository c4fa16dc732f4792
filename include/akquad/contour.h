/**
 * @file contour.h
 * @brief The remainder of a Gauss-Laguerre sum as a contour integral (Eqs. 15 to 22).
 *
 * A complex number is an array of two doubles, real part first.
 *
 * The integrals aim at `rtol` relative to the remainder. Where the contour integral cancels, as for
 * a polynomial, they succeed once the error is within `rtol` of the integral of its absolute value.
 * Each is taken along two contours, and refused if they disagree. That exposes a modulus or a kink,
 * but not a pole within 36° of the positive axis.
 */
#ifndef AKQUAD_CONTOUR_H
#define AKQUAD_CONTOUR_H

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A function of one complex variable.
 * @param z A point with a positive real part.
 * @param[out] f The value there. An entry left unwritten counts as NaN.
 * @param data The caller's pointer.
 */
typedef void akq_complex_fn(const double z[2], double f[2], void *data);

/**
 * A kernel of two complex volumes.
 * @param z,w Points with positive real parts; one of them may be real.
 * @param[out] beta The value there. An entry left unwritten counts as NaN.
 * @param data The caller's pointer.
 */
typedef void akq_complex_kernel_fn(const double z[2], const double w[2], double beta[2],
                                   void *data);

/**
 * The remainder function k_n(z) = ∫ e^(-t)/(z - t) dt - Σ w_i/(z - x_i) of Eq. 16.
 * @param n The number of points of the Laguerre rule, 1 to #AKQ_MAX_POINTS.
 * @param z A finite point off the cut, which is the real axis from 0 upward.
 * @param[out] k k_n(z), to about 1e-14 of its modulus; 0 where it underflows.
 * @return #AKQ_OK, #AKQ_EINVAL or #AKQ_ERANGE.
 */
AKQ_API akq_status akq_remainder_function(size_t n, const double z[2], double k[2]);

/**
 * ∫ f(x) e^(-x) dx minus its n-point sum, from the contour integral of Eq. 15.
 * @param n The number of points, 1 to #AKQ_MAX_POINTS.
 * @param f Real on the positive axis, analytic for Re z > 0, and growing slower than |z|^(2n). An
 * integrable singularity at 0 is allowed.
 * @param data Passed to `f`; may be NULL.
 * @param rtol The relative tolerance, finite and positive.
 * @param[out] r The signed remainder.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM, #AKQ_ENONFINITE, #AKQ_ETOL, #AKQ_EDIVERGE,
 * #AKQ_ERANGE, or #AKQ_EPROPERTY if `f` is found not to be analytic.
 */
AKQ_API akq_status akq_contour_remainder1(size_t n, akq_complex_fn *f, void *data, double rtol,
                                          akq_result *r);

/**
 * ∬ β(x, y) e^(-x-y) dx dy minus its n × n sum, from the contour integrals of Eqs. 18 to 22.
 * @param n The number of points an axis, 1 to #AKQ_MAX_POINTS.
 * @param f In each variable as for akq_contour_remainder1(). A kernel with a kink is not analytic.
 * @param data Passed to `f`; may be NULL.
 * @param rtol The relative tolerance, finite and positive.
 * @param[out] r The signed remainder.
 * @return As akq_contour_remainder1(), or #AKQ_ELAPACK.
 */
AKQ_API akq_status akq_contour_remainder2(size_t n, akq_complex_kernel_fn *f, void *data,
                                          double rtol, akq_result *r);

#ifdef __cplusplus
}
#endif

#endif
