/* The integral of a homogeneous kernel over the line v + w = 1, and its degree.
 *
 *  1. Each side of the diagonal is tried as one panel in s, where v/w = s⁶. Every power that is a
 *     multiple of 1/6 is then a polynomial.
 *  2. A callback's degree is found or tested from that panel's values (degree.c).
 *  3. If the panel misses the tolerance, or the kernel declares ratio breaks or edges, the adaptive
 *     integrator takes over in x = ln(v/w) (ratio_line.c). */
#ifndef AKQI_INTEGRATE_HOMOGENEOUS_HOMOGENEOUS_H
#define AKQI_INTEGRATE_HOMOGENEOUS_HOMOGENEOUS_H

#include "integrate/homogeneous/degree.h"
#include "integrate/verdict.h"

typedef struct akqi_ratio_integral {
    const akq_kernel *kernel;
    double aim;
    /* What follows starts as zeros. */
    akqi_estimate integral; /* ∫₀¹ β(t, 1 - t) dt */
    akqi_degree degree;
    akqi_findings findings;
    size_t evals;
} akqi_ratio_integral;

akq_status akqi_integrate_homogeneous(akqi_ratio_integral *job);

/* Step 3. A callback is probed at the n fractions t that the panel has sampled, and at 1 - t. */
akq_status akqi_integrate_ratio_line(akqi_ratio_integral *job, size_t n, const double *t);

#endif
