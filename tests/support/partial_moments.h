/* Closed forms in long double, for E[v^a w^b] over all sizes or a part of them. */
#ifndef TESTS_SUPPORT_PARTIAL_MOMENTS_H
#define TESTS_SUPPORT_PARTIAL_MOMENTS_H

#include <stdbool.h>

#include <akquad.h>

typedef struct test_mode {
    bool is_gamma;
    double size, shape; /* the arguments of akq_gamma or akq_lognormal */
} test_mode;

akq_dist dist_of(test_mode mode);

long double whole_moment(test_mode f, long double a);

/* The share of E[v^a] that comes from v < limit. */
long double share_below(test_mode f, long double a, long double limit);

/* The share of E[v^a w^b] that comes from v < ratio · w, for two modes of one family. */
long double share_below_ratio(test_mode f, long double a, test_mode g, long double b,
                              long double ratio);

#endif
