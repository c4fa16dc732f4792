/* The adapter from a caller's function to a job. */
#ifndef AKQI_KERNEL_CALLBACK_H
#define AKQI_KERNEL_CALLBACK_H

#include <math.h>

#include "akquad/kernel.h"
#include "kernel/job.h"

/* A volume outside is replaced by the nearer end. */
typedef struct akqi_range {
    double least, most;
} akqi_range;

#define AKQI_ALL_VOLUMES ((akqi_range){0, INFINITY})

static inline bool akqi_is_bounded(akqi_range range) {
    return range.least > 0 || isfinite(range.most);
}

/* One of the two functions is NULL. */
typedef struct akqi_callback {
    akq_kernel_fn *scalar;
    akq_kernel_batch_fn *batch;
    void *data;
    akqi_range range;
} akqi_callback;

akq_status akqi_callback_run(const akqi_callback *callback, const akqi_job *job);

#endif
