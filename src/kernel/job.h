/* One request for the values of one term of a kernel. */
#ifndef AKQI_KERNEL_JOB_H
#define AKQI_KERNEL_JOB_H

#include <stdbool.h>
#include <stddef.h>

typedef enum akqi_layout {
    AKQI_PAIRS,  /* beta[i] of v[i] and w[i], for i < n */
    AKQI_GRID,   /* beta[i*m + j] of v[i] and w[j] */
    AKQI_SQUARE, /* a grid, where w equals v and the kernel is symmetric */
    AKQI_UPPER   /* a square, of which only j ≥ i is needed */
} akqi_layout;

/* What a new value does to the one that is in its place. */
typedef enum akqi_operation { AKQI_REPLACE, AKQI_ADD, AKQI_MULTIPLY } akqi_operation;

#define AKQI_APPLY(operation, old, value)                                                          \
    ((operation) == AKQI_REPLACE ? (value)                                                         \
     : (operation) == AKQI_ADD   ? (old) + (value)                                                 \
                                 : (old) * (value))

typedef struct akqi_job {
    akqi_layout layout;
    akqi_operation operation;
    size_t n, m;
    const double *v, *w;
    double *beta;
    double scale, factor; /* the kernel's and the term's, whose product may not fit a double */
} akqi_job;

#endif
