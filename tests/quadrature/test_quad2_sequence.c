#include "support/harness.h"

START_TEST(a_sequence_holds_each_sum) {
    enum { LENGTH = 70 };
    akq_kernel *kernel = named_kernel("fm");
    double sums[LENGTH];
    ASSERT_OK(akq_quad2_sequence(kernel, 2, LENGTH, sums));
    ASSERT_CLOSE(sums[0], 4 * cbrt(4), 1e-15);
    for (size_t n = 1; n <= LENGTH; n++) {
        akq_rule *rule = NULL;
        double sum = 0;
        ASSERT_OK(akq_rule_laguerre(n, 0, &rule));
        ASSERT_OK(akq_quad2(rule, kernel, 2, &sum));
        ASSERT_CLOSE(sums[n - 1], sum, 0);
        akq_rule_free(rule);
    }
    ASSERT_FAILS(akq_quad2_sequence(kernel, 1, 2001, sums), AKQ_EINVAL, "n must");
    ck_assert(isfinite(sums[0]));
    ASSERT_FAILS(akq_quad2_sequence(kernel, 1e307, LENGTH, sums), AKQ_ERANGE, "u = ");
    ck_assert(isnan(sums[0]) && isnan(sums[LENGTH - 1]));
    ASSERT_FAILS(akq_quad2_sequence(kernel, 1, 9, NULL), AKQ_EINVAL, "sums is NULL");
    akq_kernel_free(kernel);
}
END_TEST

SUITE(quad2_sequence, ON_EVERY_ISA) {
    tcase_add_test(tests, a_sequence_holds_each_sum);
}
