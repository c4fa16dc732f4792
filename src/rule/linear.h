/* A dense linear system, by LAPACK's dgesv. */
#ifndef AKQI_RULE_LINEAR_H
#define AKQI_RULE_LINEAR_H

#include <stdbool.h>

#include "akquad/status.h"

/* Solves A x = b for n ≥ 1 unknowns. A is by columns, and is destroyed; b becomes x, unless A is
 * singular. `pivots` is allocated room for n doubles. Can fail only with AKQ_ELAPACK. */
akq_status akqi_solve_linear(size_t n, double *a, double *b, void *pivots, bool *is_singular);

#endif
