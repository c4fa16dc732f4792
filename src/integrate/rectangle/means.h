/* The means of a kernel over a matrix of rectangles in (ln v, ln w). */
#ifndef AKQI_RECTANGLE_MEANS_H
#define AKQI_RECTANGLE_MEANS_H

#include <stdbool.h>

#include "akquad/kernel.h"

typedef struct akqi_rect_bins {
    size_t count;       /* at least 1 */
    const double *edge; /* count + 1 volumes, strictly ascending */
} akqi_rect_bins;

/* Fills beta as akq_bin_means does, for the bins of v and of w. With `mirrored`, the upper triangle
 * is computed and copied to the lower. */
akq_status akqi_rect_means(const akq_kernel *kernel, const akqi_rect_bins bins[2], bool mirrored,
                           double rtol, double *beta);

#endif
