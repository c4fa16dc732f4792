/* The gamma function and the incomplete ones, in forms that stay accurate at any shape k > 0. */
#ifndef AKQI_DISTRIBUTION_GAMMA_FUNCTION_H
#define AKQI_DISTRIBUTION_GAMMA_FUNCTION_H

#include "distribution/distribution.h"

/* ln Γ(k) - ((k - 1/2) ln k - k + ln(2π)/2). */
long double akqi_stirling_rest(long double k);

/* ln(Γ(k + t) / (Γ(k) k^t)), for t > -k. */
long double akqi_log_gamma_ratio(long double k, long double t);

/* The regularized incomplete gamma functions P and Q of shape k, at k e^y. */
akqi_shares akqi_gamma_shares(long double k, long double y);

#endif
