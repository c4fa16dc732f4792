#include <fenv.h>
#include <float.h>
#include <stdbool.h>

#include "support/harness.h"

static akq_rule *laguerre(size_t n, double alpha) {
    akq_rule *rule = NULL;
    ASSERT_OK(akq_rule_laguerre(n, alpha, &rule));
    return rule;
}

static akq_status double_sum(const akq_rule *rule, akq_kernel_fn *fn, void *data, bool symmetric,
                             double *sum) {
    akq_kernel *kernel = callback_kernel(fn, data);
    if (symmetric) {
        ASSERT_OK(akq_kernel_declare_symmetric(kernel));
    }
    feclearexcept(FE_ALL_EXCEPT);
    const akq_status status = akq_quad2(rule, kernel, 1, sum);
    ASSERT_THAT(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW), "an exception was raised");
    akq_kernel_free(kernel);
    return status;
}

/* Every term, with nothing skipped. */
static long double plain_sum(const akq_rule *rule, const akq_kernel *kernel, double u) {
    enum { MOST = 400 };
    const size_t n = akq_rule_size(rule);
    const double *w = akq_rule_weights(rule);
    double v[MOST];
    double beta[MOST];
    for (size_t i = 0; i < n; i++) {
        v[i] = u * akq_rule_nodes(rule)[i];
    }
    long double sum = 0;
    for (size_t i = 0; i < n; i++) {
        ASSERT_OK(akq_kernel_matrix(kernel, 1, &v[i], n, v, beta));
        for (size_t j = 0; j < n; j++) {
            sum += (long double)w[i] * w[j] * beta[j];
        }
    }
    return sum;
}

START_TEST(catalog_sums_lose_nothing) {
    uint64_t seed = 4;
    const double alphas[] = {0, 0, -1 + 1e-15, -0.5, 5, 40, 75};
    for (int trial = 0; trial < 21; trial++) {
        akq_rule *rule = laguerre((size_t)log_uniform(&seed, 1, 200), alphas[trial % 7]);
        for (size_t k = 0; akq_catalog_name(k) != NULL; k++) {
            akq_kernel *kernel = named_kernel(akq_catalog_name(k));
            (void)akq_kernel_set(kernel, "fractal_dimension", uniform(&seed, 1, 3));
            if (trial % 2 == 1) {
                (void)akq_kernel_set(kernel, "density_w", 2500);
            }
            const double u = log_uniform(&seed, 1e-26, 1e-10);
            double sum = 0;
            ASSERT_OK(akq_quad2(rule, kernel, u, &sum));
            ASSERT_CLOSE(sum, plain_sum(rule, kernel, u), 2e-15);
            akq_kernel_free(kernel);
        }
        akq_rule_free(rule);
    }
}
END_TEST

static double exponential(double x, void *factor_and_rate) {
    const double *p = factor_and_rate;
    return p[0] * exp(p[1] * x);
}

static double exponential_of_total(double v, double w, void *factor_and_rate) {
    return exponential(v + w, factor_and_rate);
}

START_TEST(fast_growth_comes_out_right) {
    const size_t sizes[] = {64, 360, 1000};
    double powers[] = {3, 5, 10, 40, 60};
    for (size_t i = 0; i < COUNT(sizes); i++) {
        akq_rule *rule = laguerre(sizes[i], 0);
        double sum = 0;
        for (size_t j = 0; j < COUNT(powers); j++) {
            ASSERT_OK(double_sum(rule, product_power, &powers[j], j % 2 == 1, &sum));
            ASSERT_CLOSE(sum, pow(tgamma(powers[j] + 1), 2), 3e-14);
        }
        for (int tiny = 0; tiny < 2 && sizes[i] >= 360; tiny++) {
            double shape[] = {tiny ? 1e-290 : 1, 0.9};
            ASSERT_OK(akq_quad1(rule, exponential, shape, &sum));
            ASSERT_CLOSE(sum, 10 * shape[0], 1e-14);
            ASSERT_OK(double_sum(rule, exponential_of_total, shape, tiny, &sum));
            ASSERT_CLOSE(sum, 100 * shape[0], 1e-14);
        }
        akq_rule_free(rule);
    }
}
END_TEST

/* `inside` in a rectangle of volumes, and `outside` elsewhere. */
typedef struct patch {
    double v_low, v_high, w_low, w_high, inside, outside;
} patch;

static double patched(double v, double w, void *data) {
    const patch *p = data;
    const bool is_inside = v >= p->v_low && v <= p->v_high && w >= p->w_low && w <= p->w_high;
    return is_inside ? p->inside : p->outside;
}

static double patched_line(double x, void *data) {
    return patched(x, ((patch *)data)->w_low, data);
}

START_TEST(a_far_row_column_or_block_is_found) {
    akq_rule *rule = laguerre(150, 0);
    const double *x = akq_rule_nodes(rule);
    for (size_t i = 60; i < 130; i += 3) {
        patch cases[] = {{x[i], x[i], 0, INFINITY, 1e300, 1},
                         {0, INFINITY, x[i], x[i], -1e300, 1},
                         {x[i], x[i + 2], x[i / 2], x[i / 2 + 2], 1e300, 1},
                         {x[i], x[i], x[7], x[7], 1, 0}};
        for (size_t c = 0; c < COUNT(cases); c++) {
            akq_kernel *kernel = callback_kernel(patched, &cases[c]);
            double sum = 0;
            ASSERT_OK(akq_quad2(rule, kernel, 1, &sum));
            ASSERT_CLOSE(sum, plain_sum(rule, kernel, 1), 2e-15);
            akq_kernel_free(kernel);
        }
    }
    akq_rule_free(rule);
}
END_TEST

START_TEST(only_values_that_matter_must_be_finite) {
    akq_rule *rule = laguerre(360, 0);
    const struct {
        double from, value;
        bool matters;
    } cases[] = {{700, INFINITY, false}, {200, NAN, false}, {200, INFINITY, true}, {20, NAN, true}};
    for (size_t c = 0; c < COUNT(cases); c++) {
        patch p = {cases[c].from, INFINITY, 0, INFINITY, cases[c].value, 1e-30};
        const akq_status expected = cases[c].matters ? AKQ_ENONFINITE : AKQ_OK;
        double sums[2] = {0, 0};
        ASSERT_FAILS(akq_quad1(rule, patched_line, &p, &sums[0]), expected,
                     cases[c].matters ? "at x = " : "");
        ASSERT_FAILS(double_sum(rule, patched, &p, false, &sums[1]), expected,
                     cases[c].matters ? "at v = " : "");
        for (int i = 0; i < 2; i++) {
            ck_assert(cases[c].matters ? isnan(sums[i]) : fabs(sums[i] / 1e-30 - 1) < 3e-15);
        }
    }
    /* This one overflows where the weights are as good as 0, but its terms are still alive. */
    double shape[] = {1, 0.99};
    double sum = 0;
    ASSERT_FAILS(akq_quad1(rule, exponential, shape, &sum), AKQ_ENONFINITE, "infinity");
    ASSERT_FAILS(double_sum(rule, exponential_of_total, shape, true, &sum), AKQ_ENONFINITE,
                 "infinity");
    akq_rule_free(rule);
}
END_TEST

START_TEST(weights_may_lie_outside_the_range_of_a_double) {
    akq_rule *rule = laguerre(80, 200);
    const double total_weight = exp(lgamma(201) + log(1e-300));
    double shape[] = {1e-300, 0};
    double sum = 0;
    ASSERT_OK(akq_quad1(rule, exponential, shape, &sum));
    ASSERT_CLOSE(sum, total_weight, 1e-12);
    shape[0] = 1;
    ASSERT_FAILS(akq_quad1(rule, exponential, shape, &sum), AKQ_ERANGE, "the sum");
    ASSERT_FAILS(double_sum(rule, exponential_of_total, shape, true, &sum), AKQ_ERANGE, "the sum");
    akq_rule_free(rule);

    rule = laguerre(80, 100);
    shape[0] = 1e-100;
    ASSERT_OK(double_sum(rule, exponential_of_total, shape, true, &sum));
    ASSERT_CLOSE(sum, 1e-100 * tgamma(101) * tgamma(101), 1e-14);
    akq_rule_free(rule);
}
END_TEST

START_TEST(a_single_sum_takes_any_rule) {
    akq_rule *rule = NULL;
    double shape[] = {1, 20};
    double sum = 0;
    ASSERT_OK(akq_rule_hermite(1001, &rule));
    ASSERT_OK(akq_quad1(rule, exponential, shape, &sum));
    ASSERT_CLOSE(sum, sqrt(acos(-1)) * exp(100), 3e-14);
    akq_rule_free(rule);
    ASSERT_OK(akq_rule_legendre(40, &rule));
    ASSERT_OK(akq_quad1(rule, exponential, shape, &sum));
    ASSERT_CLOSE(sum, sinh(20) / 10, 1e-14);
    akq_rule_free(rule);
}
END_TEST

static double counted(double v, double w, void *calls) {
    ++*(size_t *)calls;
    return sqrt(v + w);
}

START_TEST(a_tame_callback_is_asked_for_few_values) {
    akq_rule *rule = laguerre(360, 0);
    size_t calls[2] = {0, 0};
    double sums[2];
    ASSERT_OK(double_sum(rule, counted, &calls[0], false, &sums[0]));
    ASSERT_OK(double_sum(rule, counted, &calls[1], true, &sums[1]));
    ASSERT_CLOSE(sums[1], sums[0], 1e-15);
    ck_assert_uint_lt(calls[0], 360 * 360 / 7);
    ASSERT_CLOSE((double)calls[1], (double)calls[0] / 2, 0.02);
    akq_rule_free(rule);
}
END_TEST

static int aborts_beyond(size_t n, const double *v, const double *w, double *beta, void *limit) {
    for (size_t i = 0; i < n; i++) {
        if (v[i] + w[i] > *(double *)limit) {
            return 1;
        }
        beta[i] = 1;
    }
    return 0;
}

START_TEST(a_batch_callback_can_abort) {
    double limits[] = {5, 100};
    for (size_t n = 40; n < 100; n += 50) {
        akq_rule *rule = laguerre(n, 0);
        for (size_t i = 0; i < COUNT(limits); i++) {
            akq_kernel *kernel = NULL;
            double sum = 0;
            ASSERT_OK(akq_kernel_new_batch(aborts_beyond, &limits[i], &kernel));
            ck_assert(akq_quad2(rule, kernel, 1, &sum) == AKQ_EABORT && isnan(sum));
            akq_kernel_free(kernel);
        }
        akq_rule_free(rule);
    }
}
END_TEST

START_TEST(extreme_volumes_give_the_sum_or_a_status) {
    akq_rule *rule = laguerre(100, 0);
    akq_kernel *additive = named_kernel("additive");
    akq_kernel *product = named_kernel("product");
    double sum = 0;
    feclearexcept(FE_ALL_EXCEPT);
    ASSERT_OK(akq_quad2(rule, additive, 1e300, &sum));
    ASSERT_CLOSE(sum, 2e300, 3e-15);
    ASSERT_OK(akq_quad2(rule, additive, 1e-300, &sum));
    ASSERT_CLOSE(sum, 2e-300, 3e-15);
    ASSERT_FAILS(akq_quad2(rule, product, 1e300, &sum), AKQ_ERANGE, "overflows");
    ASSERT_FAILS(akq_quad2(rule, additive, DBL_MAX, &sum), AKQ_ERANGE, "u = ");
    ASSERT_FAILS(akq_quad2(rule, additive, DBL_MIN, &sum), AKQ_ERANGE, "u = ");
    ck_assert(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
    akq_kernel_free(product);
    akq_kernel_free(additive);
    akq_rule_free(rule);
}
END_TEST

START_TEST(bad_arguments_are_named) {
    akq_rule *rule = laguerre(3, 0);
    akq_rule *hermite = NULL;
    akq_kernel *kernel = named_kernel("fm");
    ASSERT_OK(akq_rule_hermite(3, &hermite));
    double sum = 0;
    ASSERT_FAILS(akq_quad1(NULL, exponential, NULL, &sum), AKQ_EINVAL, "rule is NULL");
    ck_assert(isnan(sum));
    ASSERT_FAILS(akq_quad1(rule, NULL, NULL, &sum), AKQ_EINVAL, "f is NULL");
    ASSERT_FAILS(akq_quad1(rule, exponential, NULL, NULL), AKQ_EINVAL, "sum is NULL");
    ASSERT_FAILS(akq_quad2(NULL, kernel, 1, &sum), AKQ_EINVAL, "rule is NULL");
    ASSERT_FAILS(akq_quad2(hermite, kernel, 1, &sum), AKQ_EINVAL, "Laguerre");
    ASSERT_FAILS(akq_quad2(rule, NULL, 1, &sum), AKQ_EINVAL, "kernel is NULL");
    ASSERT_FAILS(akq_quad2(rule, kernel, NAN, &sum), AKQ_EINVAL, "u must");
    ASSERT_FAILS(akq_quad2(rule, kernel, 1, NULL), AKQ_EINVAL, "sum is NULL");
    akq_kernel_free(kernel);
    akq_rule_free(hermite);
    akq_rule_free(rule);
}
END_TEST

SUITE(quad1_quad2, ON_EVERY_ISA) {
    tcase_add_test(tests, catalog_sums_lose_nothing);
    tcase_add_test(tests, fast_growth_comes_out_right);
    tcase_add_test(tests, a_far_row_column_or_block_is_found);
    tcase_add_test(tests, only_values_that_matter_must_be_finite);
    tcase_add_test(tests, weights_may_lie_outside_the_range_of_a_double);
    tcase_add_test(tests, a_single_sum_takes_any_rule);
    tcase_add_test(tests, a_tame_callback_is_asked_for_few_values);
    tcase_add_test(tests, a_batch_callback_can_abort);
    tcase_add_test(tests, extreme_volumes_give_the_sum_or_a_status);
    tcase_add_test(tests, bad_arguments_are_named);
}
