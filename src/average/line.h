/* The adaptive integral along the whole line of x, the logarithm of a volume or of a ratio.
 *
 * The integrand is first surveyed at the rungs of a ladder, from its centre to the ends of what a
 * double holds. The core of the ladder is integrated; every other interval, and each tail, waits
 * with a bound as its error. Then whatever has the largest errors is refined. */
#ifndef AKQI_AVERAGE_LINE_H
#define AKQI_AVERAGE_LINE_H

#include <float.h>

#include "average/panel.h"

enum { AKQI_MOST_RUNGS = 32 };

typedef struct akqi_ladder {
    size_t size, centre;
    double x[AKQI_MOST_RUNGS]; /* ascending */
    double unit;               /* the width of the weight's peak */
} akqi_ladder;

typedef struct akqi_request {
    size_t n; /* at most AKQI_MOST_NODES */
    const double *x;
    /* An error of this size in a sample does no harm. Infinity asks for its order of size only. */
    double allowance;
} akqi_request;

/* A sample that failed is NaN, or infinity if it overflowed. */
typedef struct akqi_samples {
    double value[AKQI_MOST_NODES], magnitude[AKQI_MOST_NODES], error[AKQI_MOST_NODES];
} akqi_samples;

typedef struct akqi_line {
    /* A failure here ends the integration; AKQ_ETOL says that no kernel values are left. */
    akq_status (*sample)(void *context, const akqi_request *request, akqi_samples *samples);
    void *context;
    const akqi_ladder *ladder;
    size_t cut_count;
    const double *cuts;  /* ascending places of jumps and kinks */
    double widest;       /* of the first panels next to the centre */
    size_t core;         /* the intervals to each side that are integrated whatever their bound */
    size_t most_samples; /* after which nothing is refined */
} akqi_line;

/* The first and last samples of a request may lie on a cut. The sampler moves their volumes inward
 * by this fraction, which exceeds the rounding of x, so that each sees its own side. */
static inline double akqi_nudge(double x) {
    return DBL_EPSILON * (4 + 2 * fabs(x));
}

typedef struct akqi_piece akqi_piece;

/* Starts as zeros, serves any number of integrations in turn, and ends with free(pieces). */
typedef struct akqi_workspace {
    akqi_piece *pieces;
    size_t capacity;
} akqi_workspace;

/* Aims at an error below the larger of rtol · magnitude and atol, and gives AKQ_OK with whatever
 * it reached. These failures come without a message:
 *
 *     AKQ_ENONFINITE   a sample that matters failed
 *     AKQ_EDIVERGE     the integrand does not decay in a tail, or has a pole
 *     AKQ_ERANGE       it would decay, but only beyond the ladder */
akq_status akqi_integrate_line(const akqi_line *line, double rtol, double atol,
                               akqi_workspace *workspace, akqi_estimate *integral);

#endif
