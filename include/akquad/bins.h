/**
 * @file bins.h
 * @brief The means of a kernel over the bins of a sectional model.
 */
#ifndef AKQUAD_BINS_H
#define AKQUAD_BINS_H

#include "kernel.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * The mean of a kernel over each pair of bins, uniform in ln v and ln w.
 *
 * A pair of bins is split at the diagonal and at all that the kernel declares. A jump that was not
 * declared is found, and a thin region is followed through all bins once a sample has met it. A
 * symmetric kernel on one set of bins gives an exactly symmetric matrix, from one triangle. The
 * kernel is only given volumes between the first and the last edge.
 * @param kernel The kernel.
 * @param n,v_edge The `n` bins of the rows, from 0 to 2000, by their `n` + 1 edges: volumes that
 * are finite, positive and strictly ascending. With no rows or no columns the call does nothing.
 * @param m,w_edge The bins of the columns, likewise.
 * @param rtol The tolerance of each entry, relative to the mean of |β| over its own pair of bins;
 * finite and positive.
 * @param[out] beta `beta[i*m + j]` is the mean over bin i of v and bin j of w. It must not overlap
 * the edges. After #AKQ_ETOL it holds the best values, and the message names the worst entry. It
 * is untouched after #AKQ_EINVAL, and all NaN after any other failure.
 * @return #AKQ_OK, #AKQ_ETOL, #AKQ_EINVAL, #AKQ_ENOMEM, #AKQ_ELAPACK, #AKQ_ENONFINITE, #AKQ_EABORT,
 * #AKQ_ERANGE, or #AKQ_EPROPERTY if a declared symmetry is false.
 */
AKQ_API akq_status akq_bin_means(const akq_kernel *kernel, size_t n, const double *v_edge, size_t m,
                                 const double *w_edge, double rtol, double *beta);

#ifdef __cplusplus
}
#endif

#endif
