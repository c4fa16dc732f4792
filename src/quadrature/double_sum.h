/* The double sum of Eq. 21. It takes a short cut where that is safe, and otherwise every term that
 * could count. */
#ifndef AKQI_QUADRATURE_DOUBLE_SUM_H
#define AKQI_QUADRATURE_DOUBLE_SUM_H

#include "kernel/kernel.h"
#include "rule/rule.h"
#include "simd/weighted_sum.h"

/* Takes valid arguments. The magnitude is capped at the largest double. */
akq_status akqi_double_sum(const akq_rule *rule, const akq_kernel *kernel, double u,
                           akqi_total *total);

#endif
