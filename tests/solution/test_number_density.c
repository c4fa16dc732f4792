#include <float.h>

#include "support/harness.h"

START_TEST(density_has_the_given_moments) {
    const double m0 = 3e12;
    const double m1 = 7e-10;
    long double number = 0;
    long double volume = 0;
    for (int i = -320; i <= 40; i++) {
        const double v = m1 / m0 * exp(i / 8.0);
        double n = NAN;
        ASSERT_OK(akq_number_density(m0, m1, v, &n));
        number += n * v / 8;
        volume += n * v * v / 8;
    }
    ASSERT_CLOSE(number, m0, 1e-14);
    ASSERT_CLOSE(volume, m1, 1e-14);
}
END_TEST

START_TEST(only_the_result_needs_to_fit_a_double) {
    double x = 0;
    ASSERT_FAILS(akq_number_density(1e300, 1, 0, &x), AKQ_ERANGE, "large");
    ASSERT_OK(akq_number_density(0x1p1000, 1, 1000 * 0x1p-1000, &x));
    ASSERT_CLOSE(x, ldexpl(expl(-1000), 2000), 2 * DBL_EPSILON);
    ASSERT_OK(akq_number_density(1, 1, 1e300, &x));
    ck_assert(x == 0);
}
END_TEST

START_TEST(bad_arguments_are_named) {
    double x = 0;
    ASSERT_FAILS(akq_number_density(1, 1, -1, &x), AKQ_EINVAL, "v must");
    ASSERT_FAILS(akq_number_density(1, 1, 1, NULL), AKQ_EINVAL, "NULL");
}
END_TEST

SUITE(number_density, ON_BEST_ISA) {
    tcase_add_test(tests, density_has_the_given_moments);
    tcase_add_test(tests, only_the_result_needs_to_fit_a_double);
    tcase_add_test(tests, bad_arguments_are_named);
}
