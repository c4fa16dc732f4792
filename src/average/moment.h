/* A collision moment, brought into the form that every integrator takes.
 *
 * With a + b = order, φ = v^a w^b ψ(v/w). The two powers go into the distributions, which stay
 * gamma or lognormal; a is near the local power of φ, so that ψ varies little. What is left is
 *
 *     multiplier · e^log_factor · E[ψ β],   over two modes in x = ln(volume / mode.volume). */
#ifndef AKQI_AVERAGE_MOMENT_H
#define AKQI_AVERAGE_MOMENT_H

#include "akquad/average.h"
#include "average/estimate.h"
#include "distribution/distribution.h"
#include "kernel/kernel.h"

typedef struct akqi_moment {
    const akq_kernel *kernel;
    akqi_mode v, w;
    akq_change change; /* AKQ_LOSS wherever ψ = 1 */
    double order, a;
    akqi_interval powers[2]; /* the range of the local power of ψ in v and in w */
    double offset;           /* ln(v.volume / w.volume), where ψ needs it */
    double multiplier;       /* 0 if φ = 0 */
    long double log_factor;
    double rounding; /* the relative error of all this */
    size_t most_evals;
} akqi_moment;

/* Checks the arguments, and for a catalog kernel that the integral exists. */
akq_status akqi_moment_prepare(const akq_kernel *kernel, const akq_dist *f, const akq_dist *g,
                               akq_change change, double order, akqi_moment *moment);

/* Whether one set of points serves both axes. */
static inline bool akqi_moment_is_square(const akqi_moment *moment) {
    return moment->change == AKQ_LOSS && akqi_modes_are_equal(&moment->v, &moment->w);
}

/* Turns E[ψ β] into the moment, in place. AKQ_ERANGE if that, or the kernel, left the doubles.
 * An estimate of 0 takes one more kernel value. */
akq_status akqi_moment_rescale(const akqi_moment *moment, akqi_estimate *estimate);

/* The failure for a term that is not finite. */
akq_status akqi_moment_blame(const akqi_moment *moment, double v, double w, double beta);

#endif
