/* The pace of coagulation: the time that it takes for each e-fold of the mean volume u.
 *
 * With s = ln(u/u0) the pace is dt/ds = 2 u / (M1 mean(u)). A mean over exponentials is a Laplace
 * transform, and so analytic in s even where the kernel jumps. The pace's logarithm is a straight
 * line wherever the kernel is homogeneous, so that a few means describe it over many decades. */
#ifndef AKQI_SOLUTION_PACE_H
#define AKQI_SOLUTION_PACE_H

#include <stdbool.h>

#include "akquad/average.h"
#include "solution/chebyshev.h"

/* The most means that one call may take. */
#define AKQI_MOST_MEANS 8000

/* The first means are kept for a repeated march. A call that takes more has cheap ones. */
#define AKQI_KEPT_MEANS 256

/* For a mean that only shows the way. */
#define AKQI_ROUGH_RTOL 1e-4

typedef struct akqi_pace_sample {
    long double s, log_pace;
    double error; /* of the pace, relative */
} akqi_pace_sample;

/* Where means come from, with the account of all that one call has taken. */
typedef struct akqi_pace_source {
    const akq_kernel *kernel;
    long double u0, m1;
    size_t evals, means;
    bool is_first_march;
    bool missed;          /* a mean has missed its tolerance */
    long double latest_s; /* where the latest mean was taken, whatever came of it */
    akq_result latest;
    size_t kept_count;
    akqi_pace_sample kept[AKQI_KEPT_MEANS];
} akqi_pace_source;

/* ln(pace) = start.log_pace + series(x), with x from -1 at the start to 1 at the end. */
typedef struct akqi_pace_panel {
    akqi_pace_sample start, end;
    akqi_chebyshev series;
    double error;  /* of the time that the panel takes, relative */
    bool resolved; /* the series is as good as was asked, or as the means allow */
} akqi_pace_panel;

/* Fails as akq_mean does, except that AKQ_ETOL means that there is no value at all, and with
 * AKQ_EPROPERTY for a mean that is not positive. */
akq_status akqi_pace_at(akqi_pace_source *source, long double s, double rtol,
                        akqi_pace_sample *sample);

/* Doubles the degree until the panel is resolved or the degree is at its limit. Fails as
 * akqi_pace_at does. */
akq_status akqi_pace_over(akqi_pace_source *source, const akqi_pace_sample *start,
                          long double width, double rtol, akqi_pace_panel *panel);

#endif
