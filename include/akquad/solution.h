/**
 * @file solution.h
 * @brief Solutions of the Smoluchowski equation for the averaged kernel (Eqs. 9 and 10).
 *
 * M0 is the number of particles and M1 their total volume, both in a unit volume of fluid, so that
 * u = M1/M0 is the mean volume and dM0/dt = -p u^q M0².
 */
#ifndef AKQUAD_SOLUTION_H
#define AKQUAD_SOLUTION_H

#include "kernel.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * M0 at time t: a power law for q < 1, an exponential for q = 1, and zero at gelation for q > 1.
 * @param p The factor of akq_average_kernel(), finite and not negative.
 * @param q The degree, finite.
 * @param m0,m1 M0 at time 0, and M1; finite and positive.
 * @param t The time, finite and not negative.
 * @param[out] m0_t M0(t), which rounds to 0 if it is too small for a double.
 * @return #AKQ_OK, #AKQ_EINVAL, or #AKQ_EGELATION at or past akq_gel_time().
 */
AKQ_API akq_status akq_number_decay(double p, double q, double m0, double m1, double t,
                                    double *m0_t);

/**
 * The time at which M0 reaches 0 in the averaged model. The original equation gels at another.
 * @param p,q,m0,m1 As for akq_number_decay().
 * @param[out] t The time; infinity for q ≤ 1 or p = 0.
 * @return #AKQ_OK, #AKQ_EINVAL or #AKQ_ERANGE.
 */
AKQ_API akq_status akq_gel_time(double p, double q, double m0, double m1, double *t);

/**
 * The number density n(v) = (M0²/M1) e^(-v M0/M1) of Eq. 9.
 * @param m0,m1 M0 and M1 at the time in question, finite and positive.
 * @param v The volume, finite and not negative.
 * @param[out] n The density, which rounds to 0 if it is too small for a double.
 * @return #AKQ_OK, #AKQ_EINVAL or #AKQ_ERANGE.
 */
AKQ_API akq_status akq_number_density(double m0, double m1, double v, double *n);

/**
 * M0 at several times for any kernel, under dM0/dt = -mean(u) M0²/2, where mean(u) is akq_mean()
 * over two exponential distributions.
 *
 * The cost grows with the decades that u passes through, and hardly with `n`. A kernel whose degree
 * is known or declared takes one integral. Errors are magnified without bound toward gelation, and
 * a time within 1e-13 of it, relatively, counts as at it.
 * @param kernel The kernel. Its mean must be positive, or 0 from the start.
 * @param m0,m1 M0 at time 0, and M1; finite and positive. Unless the kernel's degree is known, u
 * must stay between 1e-250 and 1e250.
 * @param n,t The times: finite, not negative and ascending; they may repeat.
 * @param rtol The relative tolerance of each value, finite and positive.
 * @param[out] m0_t `m0_t[i]` is M0(t[i]). It must not overlap `t`. After #AKQ_ETOL it holds the
 * best values that any tolerance would give, and the message gives the worst of their errors. After
 * #AKQ_EGELATION or #AKQ_ERANGE the times that were reached keep their values, and the message says
 * if any of those missed the tolerance; the others are NaN. It is untouched after #AKQ_EINVAL, and
 * all NaN after any other failure.
 * @return As akq_mean(), #AKQ_EGELATION, or #AKQ_EPROPERTY for a mean that is not positive or a
 * declared degree that is false.
 */
AKQ_API akq_status akq_evolve(const akq_kernel *kernel, double m0, double m1, size_t n,
                              const double *t, double rtol, double *m0_t);

#ifdef __cplusplus
}
#endif

#endif
