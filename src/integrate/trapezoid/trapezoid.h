/* A moment by the trapezoid rule on a grid, which converges geometrically for an analytic kernel.
 * It takes two modes of some width.
 *
 *  1. Each mode spaces its nodes for the tolerance, from the spectrum of its weight.
 *  2. The rule's error is the integrand's spectrum at twice the Nyquist frequency. The estimate is
 *     the spectrum just below the Nyquist frequency, in every row and every column. For a jump or a
 *     kink in any direction the two are alike, and for anything smoother the estimate is far
 *     larger.
 *  3. A callback is also sampled outside the grid (exterior.c) and between its nodes (transect.c).
 *     One sample that stands out (spikes.c), whatever its weight, ends the attempt.
 *  4. A near miss earns a finer and wider grid, twice. A kink misses by far. */
#ifndef AKQI_INTEGRATE_TRAPEZOID_TRAPEZOID_H
#define AKQI_INTEGRATE_TRAPEZOID_TRAPEZOID_H

#include "integrate/integrand.h"

enum { AKQI_MOST_TRAPEZOID_GRIDS = 3, AKQI_MOST_SUSPECTS = 32 };

/* Where the kernel has been sampled, so that the next integrator can look there too. */
typedef struct akqi_sampled {
    size_t grid_count, suspect_count;
    akqi_step_plan plans[AKQI_MOST_TRAPEZOID_GRIDS];
    double suspects[AKQI_MOST_SUSPECTS][2]; /* the x in v and in w of samples that stood out */
} akqi_sampled;

static inline void akqi_add_suspect(akqi_sampled *sampled, double x_v, double x_w) {
    if (sampled->suspect_count < AKQI_MOST_SUSPECTS) {
        sampled->suspects[sampled->suspect_count][0] = x_v;
        sampled->suspects[sampled->suspect_count++][1] = x_w;
    }
}

/* Gives the integral of ψ β against the modes' weights, which are not normalised. Where it cannot
 * vouch for rtol, the error is infinite. Adds to *sampled and *evals. */
akq_status akqi_integrate_by_trapezoid(const akqi_integrand *integrand, double rtol,
                                       akqi_estimate *integral, akqi_sampled *sampled,
                                       size_t *evals);

/* The nodes of a plan along an axis; none if they are too many, or no double holds their volumes.
 */
void akqi_trapezoid_steps(const akqi_integrand *integrand, size_t axis, const akqi_step_plan *plan,
                          akqi_steps *steps);

#endif
