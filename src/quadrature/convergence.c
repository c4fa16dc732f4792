/* The paper's double sums, and its estimate of their error from how they change with n. */
#include "akquad/quadrature.h"

#include "core/status.h"
#include "quadrature/double_sum.h"

enum { MAX_SEQUENCE = 2000, LEAST_FOR_A_SLOPE = 4 };

akq_status akq_quad2(const akq_rule *rule, const akq_kernel *kernel, double u, double *sum) {
    AKQI_REQUIRE_POINTER(sum);
    *sum = NAN;
    AKQI_REQUIRE_POINTER(rule);
    AKQI_REQUIRE(rule->is_laguerre, "rule must be a Laguerre rule");
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POSITIVE(u);
    akqi_total total;
    AKQI_TRY(akqi_double_sum(rule, kernel, u, &total));
    *sum = total.sum;
    return AKQ_OK;
}

static akq_status sum_of_size(const akq_kernel *kernel, double u, size_t n, akqi_total *total) {
    akq_rule *rule = NULL;
    AKQI_TRY(akq_rule_laguerre(n, 0, &rule));
    const akq_status status = akqi_double_sum(rule, kernel, u, total);
    akq_rule_free(rule);
    return status;
}

akq_status akq_quad2_sequence(const akq_kernel *kernel, double u, size_t n, double *sums) {
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POSITIVE(u);
    AKQI_REQUIRE_COUNT(n, 1, MAX_SEQUENCE);
    AKQI_REQUIRE_POINTER(sums);
    /* The largest rule first: it is the likeliest to fail. */
    for (size_t k = n; k >= 1; k--) {
        akqi_total total;
        const akq_status status = sum_of_size(kernel, u, k, &total);
        if (status != AKQ_OK) {
            akqi_fill_nan(n, sums);
            return status;
        }
        sums[k - 1] = total.sum;
    }
    return AKQ_OK;
}

/* ln(m/n), also for sizes that differ by less than a double resolves. */
static double log_of_sizes(size_t m, size_t n) {
    return m > n ? log1p((double)(m - n) / (double)n) : -log1p((double)(n - m) / (double)m);
}

akq_status akq_error_slope(size_t m, double eps_m, size_t n, double eps_n, double *slope) {
    AKQI_REQUIRE_POINTER(slope);
    *slope = NAN;
    AKQI_REQUIRE(m >= 1 && n >= 1 && m != n,
                 "m and n must be different and at least 1, not %zu and %zu", m, n);
    AKQI_REQUIRE_POSITIVE(eps_m);
    AKQI_REQUIRE_POSITIVE(eps_n);
    *slope = (double)logl((long double)eps_m / eps_n) / log_of_sizes(m, n);
    return AKQ_OK;
}

static akq_status fit(long double x, const char *name, double *fitted) {
    if (fabsl(x) > DBL_MAX) {
        return AKQI_FAIL(AKQ_ERANGE, "the %s, %Lg, does not fit a double", name, x);
    }
    *fitted = (double)x;
    return AKQ_OK;
}

akq_status akq_remainder(size_t n, double eps_n, double slope, double *remainder) {
    AKQI_REQUIRE_POINTER(remainder);
    *remainder = NAN;
    AKQI_REQUIRE(n >= 1, "n must be at least 1, not 0");
    AKQI_REQUIRE_NOT_NEGATIVE(eps_n);
    AKQI_REQUIRE_FINITE(slope);
    if (slope >= -1) {
        return AKQI_FAIL(AKQ_EDIVERGE,
                         "the steps add up only if their slope is below -1, and it is %g", slope);
    }
    const long double size = (long double)n;
    const long double value = eps_n * expl(slope * log1pl(1 / size)) * (size + 1) / -(slope + 1.0L);
    return fit(value, "remainder", remainder);
}

/* Q_n, and Q_n - Q_(n-1). */
static akq_status step_at(const akq_kernel *kernel, double u, size_t n, akqi_total *total,
                          double *step) {
    akqi_total before;
    AKQI_TRY(sum_of_size(kernel, u, n, total));
    AKQI_TRY(sum_of_size(kernel, u, n - 1, &before));
    return fit((long double)total->sum - before.sum, "step", step);
}

/* The slope is taken from a size 1/16 below n: near enough to be the local slope, and far enough
 * that rounding does not swamp the difference of the two steps. */
static akq_status fill_row(const akq_kernel *kernel, double u, size_t n, akq_convergence *row) {
    akqi_total total;
    double step = 0;
    AKQI_TRY(step_at(kernel, u, n, &total, &step));
    const double noise = AKQI_SUM_NOISE * total.magnitude;
    *row = (akq_convergence){total.sum, fabs(step), -INFINITY, noise, total.sum};
    if (row->step <= noise) {
        return AKQ_OK;
    }
    const size_t m = n - (n < 16 ? 1 : n / 16);
    double earlier_step = 0;
    AKQI_TRY(step_at(kernel, u, m, &total, &earlier_step));
    if (earlier_step == 0) {
        return AKQI_FAIL(AKQ_EDIVERGE, "the steps have no slope: they grow from 0 at %zu points",
                         m);
    }
    AKQI_TRY(akq_error_slope(m, fabs(earlier_step), n, row->step, &row->slope));
    AKQI_TRY(akq_remainder(n, row->step, row->slope, &row->remainder));
    return fit((long double)row->sum + copysign(row->remainder, step), "corrected sum",
               &row->corrected);
}

akq_status akq_quad2_convergence(const akq_kernel *kernel, double u, size_t n,
                                 akq_convergence *row) {
    AKQI_REQUIRE_POINTER(row);
    *row = (akq_convergence){NAN, NAN, NAN, NAN, NAN};
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POSITIVE(u);
    AKQI_REQUIRE_COUNT(n, LEAST_FOR_A_SLOPE, AKQ_MAX_POINTS);
    akq_convergence filled;
    AKQI_TRY(fill_row(kernel, u, n, &filled));
    *row = filled;
    return AKQ_OK;
}
