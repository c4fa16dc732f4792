/* Whether a result meets its tolerance, and if not, why. */
#ifndef AKQI_INTEGRATE_VERDICT_H
#define AKQI_INTEGRATE_VERDICT_H

#include "integrate/estimate.h"
#include "kernel/kernel.h"

/* What an integrator saw of a callback. A volume of 0 means that it saw no such place. */
typedef struct akqi_findings {
    double peak_v, peak_w;         /* where the integrand was largest */
    double singular_v, singular_w; /* where it has a jump or a kink that was not declared */
} akqi_findings;

/* The kernel values that akqi_judge may take. */
enum { AKQI_VERDICT_EVALS = 24 };

/* AKQ_OK, or AKQ_ETOL with its likely cause, or a failure of the kernel. */
akq_status akqi_judge(const akq_kernel *kernel, const akqi_findings *findings,
                      const akqi_estimate *estimate, double rtol, size_t *evals);

#endif
