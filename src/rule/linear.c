#include "rule/linear.h"

#include "core/status.h"
#include "rule/lapacke_header.h"

/* The _work form, on a matrix by columns, neither allocates nor prints. */
akq_status akqi_solve_linear(size_t n, double *a, double *b, void *pivots, bool *is_singular) {
    const lapack_int size = (lapack_int)n;
    const lapack_int info = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, 1, a, size, pivots, b, size);
    *is_singular = info > 0;
    if (info < 0) {
        return AKQI_FAIL(AKQ_ELAPACK, "LAPACK's dgesv failed on %zu unknowns, with info %lld", n,
                         (long long)info);
    }
    return AKQ_OK;
}
