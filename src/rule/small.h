/* Small Gauss rules written into the caller's arrays, with no allocation and no lock. */
#ifndef AKQI_RULE_SMALL_H
#define AKQI_RULE_SMALL_H

#include "akquad/status.h"

#define AKQI_SMALL_RULE_MAX 64

/* Each takes 2 ≤ n ≤ AKQI_SMALL_RULE_MAX, gives ascending nodes, and can fail only with
 * AKQ_ELAPACK. */
akq_status akqi_small_hermite(size_t n, double *nodes, double *weights);
akq_status akqi_small_legendre(size_t n, double *nodes, double *weights);

/* Gauss-Lobatto on [-1, 1]: both ends are nodes. Exact to degree 2n - 3. */
akq_status akqi_small_lobatto(size_t n, double *nodes, double *weights);

#endif
