/* What the integrators share with the public functions on distributions. */
#ifndef AKQI_AVERAGE_DISTRIBUTION_H
#define AKQI_AVERAGE_DISTRIBUTION_H

#include "akquad/distribution.h"

enum { AKQI_GAMMA = 1, AKQI_LOGNORMAL = 2 };

/* The mean volumes of a gamma distribution that the integrators accept. */
#define AKQI_LEAST_MEAN_VOLUME 1e-250
#define AKQI_MOST_MEAN_VOLUME 1e250

akq_status akqi_check_dist(const char *name, const akq_dist *f);

/* ln Γ(k) - ((k - 1/2) ln k - k + ln(2π)/2), for k > 0. */
long double akqi_stirling_rest(long double k);

/* ln E[v^order] of a checked distribution, where that exists. `spread` is 3 ln σg. */
long double akqi_log_moment(const akq_dist *f, long double spread, double order);

#endif
