/* What the files that evaluate a kernel share. */
#ifndef AKQI_KERNEL_EVALUATE_H
#define AKQI_KERNEL_EVALUATE_H

#include "kernel/object.h"

/* Runs the build that suits the job: that of the instruction set, or for extreme volumes,
 * parameters or scales that in long double. Returns whether it was the first. */
bool akqi_run_formula(const akqi_formula *const builds[AKQI_BUILDS], const akqi_settings *settings,
                      const akqi_job *job);

/* akqi_kernel_pairs or akqi_kernel_grid, by the job's layout, for parameters that were checked.
 * *surely_finite is cleared unless the values need no inspection. */
akq_status akqi_kernel_run(const akq_kernel *kernel, const akqi_job *job, bool *surely_finite);

#endif
