#include <fenv.h>
#include <float.h>

#include "support/harness.h"

START_TEST(the_remainder_follows_its_equation) {
    double x = 0;
    feclearexcept(FE_ALL_EXCEPT);
    /* The integral of 5 (x/3)^-2 from 4 upward. */
    ASSERT_OK(akq_remainder(3, 5, -2, &x));
    ASSERT_CLOSE(x, 45.0 / 4, 1e-15);
    ASSERT_OK(akq_remainder(1, 1e300, -DBL_MAX, &x));
    ck_assert(x == 0);
    ASSERT_FAILS(akq_remainder(1000, DBL_MAX, -2, &x), AKQ_ERANGE, "remainder");
    ASSERT_FAILS(akq_remainder(3, 5, -1, &x), AKQ_EDIVERGE, "below -1");
    ck_assert(isnan(x) && !fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
}
END_TEST

START_TEST(bad_arguments_are_named) {
    double x = 0;
    ASSERT_FAILS(akq_remainder(0, 1, -2, &x), AKQ_EINVAL, "n must");
    ASSERT_FAILS(akq_remainder(3, -1, -2, &x), AKQ_EINVAL, "eps_n");
    ASSERT_FAILS(akq_remainder(3, 1, NAN, &x), AKQ_EINVAL, "slope");
}
END_TEST

SUITE(remainder, ON_BEST_ISA) {
    tcase_add_test(tests, the_remainder_follows_its_equation);
    tcase_add_test(tests, bad_arguments_are_named);
}
