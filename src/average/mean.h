/* The mean for a caller that takes many of them within one limit on kernel values. */
#ifndef AKQI_AVERAGE_MEAN_H
#define AKQI_AVERAGE_MEAN_H

#include "akquad/average.h"

/* akq_mean, which gives AKQ_ETOL once it has taken `most_evals` values; its error may then be
 * infinite. mean->evals is filled in after every failure. */
akq_status akqi_mean_within(const akq_kernel *kernel, akq_dist f, akq_dist g, double rtol,
                            size_t most_evals, akq_result *mean);

#endif
