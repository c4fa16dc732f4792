/* Closed forms in long double, for E[v^a w^b] over all sizes or a part of them. */
#ifndef TESTS_SUPPORT_PARTIAL_MOMENTS_H
#define TESTS_SUPPORT_PARTIAL_MOMENTS_H

#include <stdbool.h>

#include <akquad.h>

typedef struct test_mode {
    bool is_gamma;
    double size, shape; /* the arguments of akq_gamma or akq_lognormal */
    double power;       /* that of akq_generalized_gamma, or BY_DIAMETER; 0 for those two */
} test_mode;

/* Stands for akq_gamma_diameter. */
#define BY_DIAMETER (-1.0)

/* A gamma mode turned into one of that power, with about the same size and the same power at small
 * volumes. */
test_mode generalized(test_mode f, double power);

/* A typical volume, and about the width in ln v, but at least 0.1 for a lognormal mode. */
double volume_of(test_mode f);
double spread_of(test_mode f);

akq_dist dist_of(test_mode mode);

/* The mode in a form that is quick to evaluate: dN/d ln v at ln v. */
typedef struct test_density {
    bool is_gamma;
    long double centre, rate, shape, log_factor;
} test_density;

test_density density_of(test_mode f);
long double density_at(const test_density *f, long double log_v);

long double whole_moment(test_mode f, long double a);

/* The share of E[v^a] that comes from v < limit. */
long double share_below(test_mode f, long double a, long double limit);

/* The share of E[v^a w^b] that comes from v < ratio · w, for two modes of one family and power. */
long double share_below_ratio(test_mode f, long double a, test_mode g, long double b,
                              long double ratio);

#endif
