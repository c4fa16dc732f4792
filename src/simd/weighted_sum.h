/* The weighted sum of a block of kernel values. */
#ifndef AKQI_SIMD_WEIGHTED_SUM_H
#define AKQI_SIMD_WEIGHTED_SUM_H

#include <stddef.h>

#include "simd/isa.h"

/* A sum, and the sum of the absolute values of its terms. */
typedef struct akqi_total {
    double sum, magnitude;
} akqi_total;

/* Σ row_weights[i] column_weights[j] beta[i*stride + j], for positive weights. */
typedef akqi_total akqi_weighted_sum_fn(size_t rows, const double *row_weights, size_t columns,
                                        const double *column_weights, const double *beta,
                                        size_t stride);

AKQI_DECLARE_PER_ISA(akqi_weighted_sum_fn, akqi_weighted_sum);

#endif
