#include "rule/small.h"
#include "support/harness.h"

typedef akq_status small_rule_fn(size_t n, double *nodes, double *weights);

static long double gaussian_moment(size_t power) {
    return tgamma(((double)power + 1) / 2);
}

static long double flat_moment(size_t power) {
    return 2.0L / (power + 1);
}

/* Symmetry settles the odd powers. */
static void check_exactness(small_rule_fn *rule, size_t fixed, long double (*moment)(size_t)) {
    for (size_t n = 2; n <= AKQI_SMALL_RULE_MAX; n++) {
        double x[AKQI_SMALL_RULE_MAX];
        double w[AKQI_SMALL_RULE_MAX];
        ASSERT_OK(rule(n, x, w));
        for (size_t i = 0; i < n; i++) {
            ASSERT_THAT(x[i] == -x[n - 1 - i] && w[i] == w[n - 1 - i], "%zu is lopsided", n);
            ASSERT_THAT(i == 0 || x[i - 1] < x[i], "%zu is not ascending", n);
        }
        ASSERT_THAT(fixed == 0 || x[0] == -1, "%zu lacks its ends", n);
        for (size_t power = 0; power + fixed < 2 * n; power += 2) {
            long double sum = 0;
            for (size_t i = 0; i < n; i++) {
                sum += (long double)w[i] * pow(x[i], (double)power);
            }
            ASSERT_CLOSE(sum, moment(power), 2e-15 + 2e-16 * (double)power);
        }
    }
}

START_TEST(hermite_is_exact_on_polynomials) {
    check_exactness(akqi_small_hermite, 0, gaussian_moment);
}
END_TEST

START_TEST(legendre_is_exact_on_polynomials) {
    check_exactness(akqi_small_legendre, 0, flat_moment);
}
END_TEST

START_TEST(lobatto_is_exact_on_polynomials) {
    check_exactness(akqi_small_lobatto, 2, flat_moment);
}
END_TEST

SUITE(small_rules, ON_EVERY_ISA) {
    tcase_add_test(tests, hermite_is_exact_on_polynomials);
    tcase_add_test(tests, legendre_is_exact_on_polynomials);
    tcase_add_test(tests, lobatto_is_exact_on_polynomials);
}
