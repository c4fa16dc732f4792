/* The adapter from a caller's function to a job. */
#ifndef AKQI_KERNEL_CALLBACK_H
#define AKQI_KERNEL_CALLBACK_H

#include "akquad/kernel.h"
#include "kernel/job.h"

/* One of the two functions is NULL. */
typedef struct akqi_callback {
    akq_kernel_fn *scalar;
    akq_kernel_batch_fn *batch;
    void *data;
} akqi_callback;

akq_status akqi_callback_run(const akqi_callback *callback, const akqi_job *job);

#endif
