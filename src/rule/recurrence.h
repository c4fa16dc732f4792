/* An orthogonal polynomial at a block of points, by its recurrence on differences.
 *
 * With p_k(0) = 1 and the divided difference e_k = (p_k - p_(k-1))/t,
 *
 *     e ← e - (drag_k e + force_k p),    p ← p + t e,    for k = 0 … n-1.
 *
 * Here t is only ever a factor, never a term, so zeros near t = 0 keep their relative accuracy. */
#ifndef AKQI_RULE_RECURRENCE_H
#define AKQI_RULE_RECURRENCE_H

#include <stddef.h>

#include "simd/isa.h"

enum { AKQI_BLOCK = 32 };

/* p_n(t) and e_n(t) are `value` and `difference` times 2^exponent. */
typedef struct akqi_block {
    double t[AKQI_BLOCK], value[AKQI_BLOCK], difference[AKQI_BLOCK], exponent[AKQI_BLOCK];
} akqi_block;

/* Serves the first `count` points at least; every t of the block must be set. */
typedef void akqi_recurrence_fn(size_t n, const double *drag, const double *force, size_t count,
                                akqi_block *block);

AKQI_DECLARE_PER_ISA(akqi_recurrence_fn, akqi_recurrence);

#endif
