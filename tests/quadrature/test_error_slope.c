#include <fenv.h>

#include "support/harness.h"

START_TEST(the_slope_follows_its_equation) {
    double x = 0;
    feclearexcept(FE_ALL_EXCEPT);
    ASSERT_OK(akq_error_slope(10, 1e-3, 1000, 1e-8, &x));
    ASSERT_CLOSE(x, -2.5, 1e-15);
    ASSERT_OK(akq_error_slope(100, 1e-300, 10, 1e300, &x));
    ASSERT_CLOSE(x, -600, 1e-15);
    ASSERT_OK(akq_error_slope(SIZE_MAX, 1, SIZE_MAX - 1, 2, &x));
    ASSERT_CLOSE(x, -log(2) * (double)SIZE_MAX, 1e-15);
    ck_assert(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
}
END_TEST

START_TEST(bad_arguments_are_named) {
    double x = 0;
    ASSERT_FAILS(akq_error_slope(5, 1, 5, 2, &x), AKQ_EINVAL, "different");
    ASSERT_FAILS(akq_error_slope(0, 1, 5, 2, &x), AKQ_EINVAL, "at least 1");
    ASSERT_FAILS(akq_error_slope(4, 0, 5, 2, &x), AKQ_EINVAL, "eps_m");
    ASSERT_FAILS(akq_error_slope(4, 1, 5, NAN, &x), AKQ_EINVAL, "eps_n");
}
END_TEST

SUITE(error_slope, ON_BEST_ISA) {
    tcase_add_test(tests, the_slope_follows_its_equation);
    tcase_add_test(tests, bad_arguments_are_named);
}
