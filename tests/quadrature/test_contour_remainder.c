#include <complex.h>
#include <fenv.h>

#include "support/harness.h"

static double complex from_pair(const double z[2]) {
    return z[0] + z[1] * I;
}

static void to_pair(double complex z, double pair[2]) {
    pair[0] = creal(z);
    pair[1] = cimag(z);
}

static void power(const double z[2], double f[2], void *exponent) {
    to_pair(cpow(from_pair(z), *(double *)exponent), f);
}

/* The truth is a difference, so it carries the rounding of the integral. */
static void check_result(akq_result r, long double integral, long double sum, double rtol) {
    const long double miss = fabsl(r.value - (integral - sum));
    const long double rounding = 3e-15 * fabsl(integral);
    ASSERT_THAT(miss <= r.error + rounding, "%g is off by %Lg, not %g", r.value, miss, r.error);
    ASSERT_THAT(r.error <= rtol * fabs(r.value), "%g has an error of %g", r.value, r.error);
    ASSERT_THAT(r.evals > 0 && r.evals <= 20000000, "it took %zu values", r.evals);
}

static long double sum_of_power(size_t n, double s) {
    akq_rule *rule = NULL;
    ASSERT_OK(akq_rule_laguerre(n, 0, &rule));
    long double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += akq_rule_weights(rule)[i] * pow(akq_rule_nodes(rule)[i], s);
    }
    akq_rule_free(rule);
    return sum;
}

START_TEST(powers_give_integral_minus_sum) {
    const struct {
        size_t n;
        double exponent;
    } cases[] = {{1, -0.9},   {1, 0.99},      {1, 1.7},  {2, -0.5},
                 {10, 0.001}, {30, -1.0 / 3}, {77, 0.5}, {1000, 0.99}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double s = cases[i].exponent;
        akq_result r;
        ASSERT_OK(akq_contour_remainder1(cases[i].n, power, &s, 1e-9, &r));
        check_result(r, tgamma(s + 1), sum_of_power(cases[i].n, s), 1e-9);
    }
}
END_TEST

START_TEST(a_polynomial_has_no_remainder) {
    for (int degree = 0; degree < 10; degree += 3) {
        double exponent = degree;
        akq_result r;
        ASSERT_OK(akq_contour_remainder1(5, power, &exponent, 1e-10, &r));
        ck_assert(fabs(r.value) <= r.error && r.error < 1e-11 * tgamma(exponent + 1));
    }
}
END_TEST

/* Two pairs of poles, at any distance from 0 and as near the right half plane as they like. */
typedef struct poles {
    double complex place[2];
    double residue[2];
} poles;

static void rational(const double z[2], double f[2], void *data) {
    const poles *p = data;
    double complex sum = 0;
    for (int i = 0; i < 2; i++) {
        sum += p->residue[i] / (p->place[i] - from_pair(z));
        sum += p->residue[i] / (conj(p->place[i]) - from_pair(z));
    }
    to_pair(sum, f);
}

/* The remainder of 1/(a - x) is k_n(a) by definition. */
START_TEST(the_error_holds_for_poles_at_any_scale) {
    uint64_t seed = 3;
    for (int trial = 0; trial < 20; trial++) {
        const size_t n = (size_t)log_uniform(&seed, 1, 100);
        poles p;
        double truth = 0;
        double rounding = 0;
        for (int i = 0; i < 2; i++) {
            const double angle = acos(0) + log_uniform(&seed, 1e-3, 1.5);
            p.place[i] = log_uniform(&seed, i == 0 ? 1e-3 : 1e-25, 30) * cexp(angle * I);
            p.residue[i] = i == 0 ? 1 : log_uniform(&seed, 1e-12, 1);
            double k[2];
            ASSERT_OK(
                akq_remainder_function(n, (double[]){creal(p.place[i]), cimag(p.place[i])}, k));
            truth += 2 * p.residue[i] * k[0];
            rounding += 2e-14 * p.residue[i] * hypot(k[0], k[1]);
        }
        akq_result r;
        ASSERT_OK(akq_contour_remainder1(n, rational, &p, log_uniform(&seed, 1e-12, 1e-2), &r));
        ASSERT_THAT(fabs(r.value - truth) <= r.error + rounding, "trial %d is off by %g, not %g",
                    trial, fabs(r.value - truth), r.error);
    }
}
END_TEST

typedef enum formula { CR, SC, FM } formula;

static void paper_kernel(const double z[2], const double w[2], double beta[2], void *which) {
    const double complex a = cpow(from_pair(z), 1.0 / 3);
    const double complex b = cpow(from_pair(w), 1.0 / 3);
    const double complex s = a + b;
    const formula f = *(formula *)which;
    to_pair(f == CR   ? (1 / a + 1 / b) * s
            : f == SC ? s * s * s
                      : csqrt(1 / from_pair(z) + 1 / from_pair(w)) * s * s,
            beta);
}

static long double double_sum(size_t n, formula which) {
    akq_rule *rule = NULL;
    ASSERT_OK(akq_rule_laguerre(n, 0, &rule));
    const double *x = akq_rule_nodes(rule);
    const double *w = akq_rule_weights(rule);
    long double sum = 0;
    for (size_t i = 0; i < n && x[i] < 60; i++) {
        for (size_t j = 0; j < n && x[j] < 60; j++) {
            double beta[2];
            paper_kernel((double[]){x[i], 0}, (double[]){x[j], 0}, beta, &which);
            sum += w[i] * w[j] * beta[0];
        }
    }
    akq_rule_free(rule);
    return sum;
}

/* The integrals are Pan and Xie's Eqs. 39, 42 and 49, the last one doubled. */
START_TEST(the_papers_kernels_give_integral_minus_sum) {
    const long double integrals[] = {4.418399152312290467L, 6.836798304624580935L,
                                     6.998223970597444005L};
    const struct {
        formula which;
        size_t n;
    } cases[] = {{CR, 1}, {SC, 10}, {FM, 100}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        formula which = cases[i].which;
        akq_result r;
        ASSERT_OK(akq_contour_remainder2(cases[i].n, paper_kernel, &which, 1e-6, &r));
        check_result(r, integrals[which], double_sum(cases[i].n, which), 1e-6);
    }
}
END_TEST

static void lopsided(const double z[2], const double w[2], double beta[2], void *data) {
    (void)data;
    to_pair(csqrt(from_pair(z)) * from_pair(z) / csqrt(from_pair(w)), beta);
}

START_TEST(a_kernel_need_not_be_symmetric) {
    akq_result r;
    feclearexcept(FE_ALL_EXCEPT);
    ASSERT_OK(akq_contour_remainder2(6, lopsided, NULL, 1e-6, &r));
    ck_assert(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
    check_result(r, tgamma(2.5) * tgamma(0.5), sum_of_power(6, 1.5) * sum_of_power(6, -0.5), 1e-6);
}
END_TEST

static void with_modulus(const double z[2], double f[2], void *data) {
    (void)data;
    to_pair(csqrt(from_pair(z)) * cabs(from_pair(z) - 1), f);
}

static void modulus_of_second(const double z[2], const double w[2], double beta[2], void *data) {
    (void)data;
    to_pair(from_pair(z) * cabs(from_pair(w) - 1), beta);
}

START_TEST(what_is_not_analytic_is_refused) {
    akq_result r;
    ASSERT_FAILS(akq_contour_remainder1(10, with_modulus, NULL, 0.1, &r), AKQ_EPROPERTY,
                 "analytic");
    ASSERT_FAILS(akq_contour_remainder2(10, modulus_of_second, NULL, 0.1, &r), AKQ_EPROPERTY,
                 "analytic");
    ck_assert(isnan(r.value) && isnan(r.error) && r.evals <= 20000000);
}
END_TEST

START_TEST(what_diverges_is_refused) {
    double exponents[] = {-3, -1.2, -1, 6, 7.5};
    for (size_t i = 0; i < COUNT(exponents); i++) {
        akq_result r;
        ASSERT_FAILS(akq_contour_remainder1(3, power, &exponents[i], 1e-6, &r), AKQ_EDIVERGE,
                     exponents[i] < 0 ? "at 0" : "grows");
        ck_assert(isnan(r.value));
    }
}
END_TEST

START_TEST(a_tolerance_out_of_reach_still_gives_a_true_error) {
    double exponents[] = {-0.98, 0.5};
    const double tolerances[] = {1e-8, 1e-18};
    for (size_t i = 0; i < COUNT(exponents); i++) {
        akq_result r;
        ASSERT_FAILS(akq_contour_remainder1(4, power, &exponents[i], tolerances[i], &r), AKQ_ETOL,
                     "rtol");
        check_result(r, tgamma(exponents[i] + 1), sum_of_power(4, exponents[i]), 0.1);
    }
}
END_TEST

static void unwritten_in_a_band(const double z[2], double f[2], void *band) {
    if (z[0] < ((double *)band)[0] || z[0] > ((double *)band)[1]) {
        to_pair(csqrt(from_pair(z)), f);
    }
}

static void unwritten_on_the_axis(const double z[2], const double w[2], double beta[2],
                                  void *data) {
    if (z[1] != 0) {
        lopsided(z, w, beta, data);
    }
}

START_TEST(only_values_that_matter_must_be_finite) {
    double bands[][2] = {{0, INFINITY}, {3, INFINITY}, {0, 1e-3}, {0.45, 0.55}};
    akq_result r;
    for (size_t i = 0; i < COUNT(bands); i++) {
        ASSERT_FAILS(akq_contour_remainder1(10, unwritten_in_a_band, bands[i], 1e-8, &r),
                     AKQ_ENONFINITE, "z = ");
    }
    ASSERT_OK(akq_contour_remainder1(10, unwritten_in_a_band, (double[]){0, 1e-60}, 1e-8, &r));
    check_result(r, tgamma(1.5), sum_of_power(10, 0.5), 1e-8);
    ASSERT_FAILS(akq_contour_remainder2(3, unwritten_on_the_axis, NULL, 1e-8, &r), AKQ_ENONFINITE,
                 "w = ");
}
END_TEST

START_TEST(bad_arguments_are_named) {
    double s = 0.5;
    akq_result r = {0, 0, 1};
    ASSERT_FAILS(akq_contour_remainder1(0, power, &s, 1e-6, &r), AKQ_EINVAL, "n must");
    ck_assert(isnan(r.value) && isnan(r.error) && r.evals == 0);
    ASSERT_FAILS(akq_contour_remainder1(3, NULL, &s, 1e-6, &r), AKQ_EINVAL, "f is NULL");
    ASSERT_FAILS(akq_contour_remainder2(3, NULL, &s, 1e-6, &r), AKQ_EINVAL, "f is NULL");
    ASSERT_FAILS(akq_contour_remainder1(3, power, &s, 0, &r), AKQ_EINVAL, "rtol");
    ASSERT_FAILS(akq_contour_remainder2(3, lopsided, &s, NAN, &r), AKQ_EINVAL, "rtol");
    ASSERT_FAILS(akq_contour_remainder1(3, power, &s, 1e-6, NULL), AKQ_EINVAL, "r is NULL");
}
END_TEST

SUITE(contour_remainder, ON_BEST_ISA) {
    tcase_add_test(tests, powers_give_integral_minus_sum);
    tcase_add_test(tests, a_polynomial_has_no_remainder);
    tcase_add_test(tests, the_error_holds_for_poles_at_any_scale);
    tcase_add_test(tests, the_papers_kernels_give_integral_minus_sum);
    tcase_add_test(tests, a_kernel_need_not_be_symmetric);
    tcase_add_test(tests, what_is_not_analytic_is_refused);
    tcase_add_test(tests, what_diverges_is_refused);
    tcase_add_test(tests, a_tolerance_out_of_reach_still_gives_a_true_error);
    tcase_add_test(tests, only_values_that_matter_must_be_finite);
    tcase_add_test(tests, bad_arguments_are_named);
}
