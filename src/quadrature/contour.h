/* The remainder of a Gauss-Laguerre sum as a contour integral, in one variable and in two. */
#ifndef AKQI_QUADRATURE_CONTOUR_H
#define AKQI_QUADRATURE_CONTOUR_H

#include "akquad/contour.h"

/* One of the two callbacks is set. */
typedef struct akqi_analytic {
    akq_complex_fn *function;
    akq_complex_kernel_fn *kernel;
    void *data;
} akqi_analytic;

/* Checks its arguments as the public functions promise. */
akq_status akqi_contour_remainder(size_t n, akqi_analytic f, double rtol, akq_result *r);

#endif
