#include <fenv.h>
#include <float.h>

#include "support/formulas.h"
#include "support/harness.h"

/* From Tables 1 and 2 of Pan and Xie, and then Q_360, its step and the integral in extended
 * precision. The paper's step for SC is two units high in its last digit. */
static const struct paper_row {
    const char *name;
    double step, slope, remainder, p_at_300;
    double sum, true_step, integral;
} paper[] = {
    {"cr", 2.5865e-5, -1.6572, 0.0141, 2.2013, 4.4043460516, 2.58650e-5, 4.418399152312290467},
    {"sc", 9.3561e-7, -2.3733, 0.0002, 3.4186, 6.8370442760, 9.35594e-7, 6.836798304624580935},
    {"fm", 1.2344e-4, -1.5209, 0.0852, 3.4516, 6.9117587911, 1.23441e-4, 6.998223970597444005},
    {"sd", 7.4036e-6, -1.9750, 0.0027, 1.2931, 2.5866914314, 7.40365e-6, 2.589404960710534788},
};

static void check_against_the_paper(const struct paper_row *printed, const akq_kernel *kernel) {
    akq_convergence row;
    ASSERT_OK(akq_quad2_convergence(kernel, 1, 360, &row));
    ASSERT_CLOSE(row.sum, printed->sum, 2e-11);
    ASSERT_CLOSE(row.step, printed->true_step, 5e-6);
    ASSERT_CLOSE(row.step, printed->step, 2e-5);
    ck_assert_double_eq_tol(row.slope, printed->slope, 0.012);
    ck_assert_double_eq_tol(row.remainder, printed->remainder, fmax(0.02 * row.remainder, 1e-4));
    ck_assert(40 * fabs(row.corrected - printed->integral) < fabs(row.sum - printed->integral));

    akq_rule *rule = NULL;
    double sum = 0;
    ASSERT_OK(akq_rule_laguerre(300, 0, &rule));
    ASSERT_OK(akq_quad2(rule, kernel, 1, &sum));
    ck_assert_double_eq_tol(sum / 2, printed->p_at_300, 5e-5);
    akq_rule_free(rule);
}

START_TEST(the_papers_tables_come_out) {
    akq_kernel *catalog = named_kernel(paper[_i].name);
    textbook book = textbook_of(paper[_i].name, catalog);
    akq_kernel *callback = callback_kernel(textbook_callback, &book);
    check_against_the_paper(&paper[_i], catalog);
    ASSERT_OK(akq_kernel_declare_symmetric(callback));
    check_against_the_paper(&paper[_i], callback);
    akq_kernel_free(callback);
    akq_kernel_free(catalog);
}
END_TEST

START_TEST(a_row_scales_with_the_volume) {
    akq_kernel *kernel = named_kernel("sc");
    akq_convergence unit;
    akq_convergence small;
    ASSERT_OK(akq_quad2_convergence(kernel, 1, 50, &unit));
    ASSERT_OK(akq_quad2_convergence(kernel, 1e-24, 50, &small));
    ASSERT_CLOSE(small.corrected, 1e-24 * unit.corrected, 1e-11);
    ASSERT_CLOSE(small.slope, unit.slope, 1e-8);
    akq_kernel_free(kernel);
}
END_TEST

static double difference(double v, double w, void *data) {
    (void)data;
    return v * v - w * w;
}

START_TEST(a_polynomial_leaves_only_noise) {
    double powers[] = {0, 1, 2, 40};
    for (size_t i = 0; i < COUNT(powers); i++) {
        akq_kernel *kernel = callback_kernel(product_power, &powers[i]);
        const double truth = pow(tgamma(powers[i] + 1), 2);
        for (size_t n = 4 + (size_t)powers[i] / 2; n < 200; n += n / 2) {
            akq_convergence row;
            ASSERT_OK(akq_quad2_convergence(kernel, 1, n, &row));
            ck_assert(row.slope == -INFINITY && row.corrected == row.sum);
            ck_assert(fabs(row.sum - truth) <= row.remainder && row.remainder < 1e-13 * truth);
        }
        akq_kernel_free(kernel);
    }
    akq_kernel *cancelling = callback_kernel(difference, NULL);
    akq_convergence row;
    ASSERT_OK(akq_quad2_convergence(cancelling, 1, 70, &row));
    ck_assert(row.slope == -INFINITY && fabs(row.sum) <= row.remainder);
    akq_kernel_free(cancelling);
}
END_TEST

static double far_step(double v, double w, void *data) {
    (void)data;
    return v > 8 && w > 8 ? 1 : 0;
}

START_TEST(steps_that_do_not_add_up_are_refused) {
    double powers[] = {-1, -1.2};
    akq_convergence row;
    for (size_t i = 0; i < COUNT(powers); i++) {
        akq_kernel *kernel = callback_kernel(product_power, &powers[i]);
        ASSERT_FAILS(akq_quad2_convergence(kernel, 1, 60, &row), AKQ_EDIVERGE, "slope");
        ck_assert(isnan(row.sum) && isnan(row.slope) && isnan(row.corrected));
        akq_kernel_free(kernel);
    }
    akq_kernel *kernel = callback_kernel(far_step, NULL);
    ASSERT_FAILS(akq_quad2_convergence(kernel, 1, 4, &row), AKQ_EDIVERGE, "grow from 0");
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(bad_arguments_are_named) {
    akq_kernel *kernel = named_kernel("fm");
    akq_convergence row;
    ASSERT_FAILS(akq_quad2_convergence(kernel, 1, 3, &row), AKQ_EINVAL, "n must");
    ASSERT_FAILS(akq_quad2_convergence(kernel, -1, 9, &row), AKQ_EINVAL, "u must");
    ASSERT_FAILS(akq_quad2_convergence(NULL, 1, 9, &row), AKQ_EINVAL, "kernel is NULL");
    akq_kernel_free(kernel);
}
END_TEST

SUITE(quad2_convergence, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, the_papers_tables_come_out, 0, (int)COUNT(paper));
    tcase_add_test(tests, a_row_scales_with_the_volume);
    tcase_add_test(tests, a_polynomial_leaves_only_noise);
    tcase_add_test(tests, steps_that_do_not_add_up_are_refused);
    tcase_add_test(tests, bad_arguments_are_named);
}
