/* p and q, by quadrature and in closed form. */
#include "support/formulas.h"
#include "support/harness.h"
#include "support/shapes.h"

/* The one-dimensional form of the integral, evaluated at 40 digits. */
static const struct row {
    const char *name;
    double c;
    long double p, q;
} rows[] = {
    {"cr", 3, 2.2091995761561452337L, 0},
    {"sc", 3, 3.4183991523122904675L, 1},
    {"fm", 3, 3.4991119852987220027L, 1.0L / 6},
    {"sd", 1, 1.2947024803552673942L, 4.0L / 3},
    {"cr", 1.8, 2.7722537689776836489L, 0},
    {"fm", 2.2, 3.4051112300197095669L, 0.40909090909090901751L},
    {"power", -0.75, 3.6256099082219083119L, -0.75},
    {"power", 4.5, 52.342777784553520181L, 4.5},
    {"lopsided", -0.4, 0.65988113403673078545L, 0.099999999999999977796L},
    {"max", 0.7, 0.62897235792800734008L, 0.69999999999999995559L},
    {"cusp", 0.5, 0.44311346272637900682L, 0.5},
    {"sd", 1.2, 1.5425048111404558647L, 4.0L / 3},
};

static akq_average average_of(const akq_kernel *kernel, double rtol, long double p) {
    akq_average average;
    ASSERT_OK(akq_average_kernel(kernel, rtol, &average));
    ASSERT_THAT(fabsl(average.p - p) <= average.error && average.error <= 1.001 * rtol * p,
                "at rtol %g, p is %.17g ± %g, and should be %.17Lg", rtol, average.p, average.error,
                p);
    return average;
}

START_TEST(reference_values_at_every_tolerance) {
    shape form = {rows[_i].name, rows[_i].c};
    akq_kernel *kernel = callback_kernel(shape_callback, &form);
    static const double tolerances[] = {10, 1e-3, 1e-6, 1e-9, 1e-12, 1e-13};
    for (size_t i = 0; i < COUNT(tolerances); i++) {
        const akq_average average = average_of(kernel, tolerances[i], rows[_i].p);
        ck_assert_double_eq_tol(average.q, (double)rows[_i].q, 1e-15);
    }
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(the_papers_kernels_take_few_values) {
    shape form = {rows[_i].name, rows[_i].c};
    akq_kernel *kernel = callback_kernel(shape_callback, &form);
    ck_assert_uint_le(average_of(kernel, 1e-13, rows[_i].p).evals, 250);
    ASSERT_OK(akq_kernel_declare_symmetric(kernel));
    ASSERT_OK(akq_kernel_declare_degree(kernel, (double)rows[_i].q));
    ck_assert_uint_le(average_of(kernel, 1e-13, rows[_i].p).evals, 100);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(closed_forms_match_the_reference) {
    akq_kernel *kernel = named_kernel(rows[_i].name);
    if (_i >= 4) {
        ASSERT_OK(akq_kernel_set(kernel, "fractal_dimension", rows[_i].c));
    }
    akq_average exact;
    ASSERT_OK(akq_exact_average(kernel, &exact));
    ASSERT_CLOSE(exact.p, rows[_i].p, exact.error / exact.p);
    ck_assert_double_le(exact.error, 2e-15 * exact.p);
    ASSERT_CLOSE(exact.q, rows[_i].q, 3e-16);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(quadrature_matches_closed_forms) {
    akq_kernel *kernel = named_kernel(akq_catalog_name((size_t)_i));
    ASSERT_OK(akq_kernel_set(kernel, "scale", 3e-17));
    for (int step = 0; step < 40; step++) {
        akq_average exact;
        ASSERT_OK(akq_exact_average(kernel, &exact));
        ck_assert_double_eq(average_of(kernel, 1e-13, exact.p).q, exact.q);
        if (akq_kernel_set(kernel, "fractal_dimension", 3 - 0.048 * step) != AKQ_OK) {
            break;
        }
    }
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(closed_forms_have_limits) {
    akq_average average;
    akq_kernel *cr = named_kernel("cr");
    akq_kernel *other = named_kernel("constant");
    akq_kernel *sum = NULL;
    ASSERT_OK(akq_kernel_new_sum(cr, other, &sum));
    ASSERT_OK(akq_exact_average(sum, &average));
    ASSERT_CLOSE(average.p, rows[0].p + 0.5L, 1e-15);
    akq_kernel_free(sum);
    akq_kernel_free(other);

    other = named_kernel("sc");
    ASSERT_OK(akq_kernel_new_sum(cr, other, &sum));
    ASSERT_FAILS(akq_exact_average(sum, &average), AKQ_EPROPERTY, "differ in degree");
    ASSERT_OK(akq_kernel_set(other, "scale", 1e308));
    ASSERT_FAILS(akq_exact_average(other, &average), AKQ_ERANGE, "scale");
    ASSERT_OK(akq_kernel_set(cr, "fractal_dimension", 1));
    ASSERT_FAILS(akq_exact_average(cr, &average), AKQ_EDIVERGE, "fractal_dimension 1");
    ASSERT_FAILS(akq_average_kernel(cr, 1e-6, &average), AKQ_EDIVERGE, "diverges");
    ck_assert(isnan(average.p) && isnan(average.q) && isnan(average.error));
    akq_kernel_free(sum);
    akq_kernel_free(other);
    akq_kernel_free(cr);

    akq_kernel *const others[] = {named_kernel("fuchs"), callback_kernel(shape_callback, NULL)};
    for (size_t i = 0; i < COUNT(others); i++) {
        ASSERT_FAILS(akq_exact_average(others[i], &average), AKQ_EPROPERTY, "closed form");
        akq_kernel_free(others[i]);
    }
}
END_TEST

static akq_status try_shape(const char *name, double c, double rtol, akq_average *average) {
    shape form = {name, c};
    akq_kernel *kernel = callback_kernel(shape_callback, &form);
    const akq_status status = akq_average_kernel(kernel, rtol, average);
    akq_kernel_free(kernel);
    return status;
}

/* For independent exponentials, ln(v/w) is logistic, and |v - w| is exponential. */
START_TEST(singular_kernels_with_closed_forms) {
    const long double pi = acosl(-1);
    const struct {
        shape form;
        double rtol;
        long double p;
    } cases[] = {
        {{"power", -0.9}, 1e-13, tgammal(1 + (long double)-0.9)},
        {{"power", -0.99}, 1e-10, tgammal(1 + (long double)-0.99)},
        {{"power", 40}, 1e-12, tgammal(41)},
        {{"log", 1}, 1e-13, logl(2)},
        {{"log", 2}, 1e-13, pi * pi / 6},
        {{"cusp", 0.1}, 1e-13, tgammal(1 + (long double)0.1) / 2},
        {{"cusp", -0.3}, 1e-6, tgammal(1 + (long double)-0.3) / 2},
        {{"total", -1.9}, 1e-13, tgammal(2 + (long double)-1.9) / 2},
        {{"below", 0.997}, 1e-9, 0.5L * 0.997 / (1.0L + 0.997)},
        {{"below", 1e-30}, 1e-9, 0.5e-30L},
        {{"hole", 0}, 1e-13, 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        shape form = cases[i].form;
        akq_kernel *kernel = callback_kernel(shape_callback, &form);
        if (form.c == 1e-30) {
            akq_average average;
            ASSERT_FAILS(akq_average_kernel(kernel, 1e-9, &average), AKQ_EPROPERTY, "declare");
            ASSERT_OK(akq_kernel_declare_degree(kernel, 0));
        }
        (void)average_of(kernel, cases[i].rtol, cases[i].p);
        akq_kernel_free(kernel);
    }
}
END_TEST

START_TEST(divergence_is_never_a_number) {
    static const shape forms[] = {{"power", -1},   {"power", -1.2}, {"lopsided", -1.001},
                                  {"total", -2},   {"cusp", -1},    {"power", -7},
                                  {"faint", 1e-18}};
    for (size_t i = 0; i < COUNT(forms); i++) {
        akq_average average;
        ASSERT_FAILS(try_shape(forms[i].name, forms[i].c, 1e-3, &average), AKQ_EDIVERGE,
                     "diverges");
    }
}
END_TEST

START_TEST(an_unreachable_tolerance_gives_the_best_value) {
    akq_average average;
    ASSERT_FAILS(try_shape("fm", 3, 1e-17, &average), AKQ_ETOL, "rtol = 1e-17");
    ASSERT_CLOSE(average.p, rows[2].p, fmin(average.error / average.p, 1e-14));
    ASSERT_FAILS(try_shape("power", 200, 1e-6, &average), AKQ_ERANGE, "too large");
}
END_TEST

START_TEST(aerosol_kernels_are_refused) {
    static const char *const names[] = {"fuchs", "long", "harmonic", "continuum", "settling"};
    akq_kernel *named = named_kernel(names[_i]);
    textbook book = textbook_of(names[_i], named);
    akq_kernel *kernel = callback_kernel(textbook_callback, &book);
    akq_average average;
    ASSERT_FAILS(akq_average_kernel(named, 1e-3, &average), AKQ_EPROPERTY, "not homogeneous");
    ASSERT_FAILS(akq_average_kernel(kernel, 0.1, &average), AKQ_EPROPERTY, "not homogeneous");
    akq_kernel_free(kernel);
    akq_kernel_free(named);
}
END_TEST

START_TEST(false_declarations_are_found) {
    shape form = {"lopsided", 0.4};
    akq_kernel *kernel = callback_kernel(shape_callback, &form);
    akq_average average;
    ASSERT_OK(akq_kernel_declare_degree(kernel, 0.9000001));
    ASSERT_FAILS(akq_average_kernel(kernel, 1e-9, &average), AKQ_EPROPERTY, "declared degree");
    ASSERT_OK(akq_kernel_declare_degree(kernel, 0.9));
    ASSERT_OK(akq_kernel_declare_symmetric(kernel));
    ASSERT_FAILS(akq_average_kernel(kernel, 1e-9, &average), AKQ_EPROPERTY, "declared symmetric");
    akq_kernel_free(kernel);
}
END_TEST

SUITE(homogeneous, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, reference_values_at_every_tolerance, 0, COUNT(rows));
    tcase_add_loop_test(tests, the_papers_kernels_take_few_values, 0, 4);
    tcase_add_loop_test(tests, closed_forms_match_the_reference, 0, 6);
    tcase_add_loop_test(tests, quadrature_matches_closed_forms, 0, 7);
    tcase_add_loop_test(tests, aerosol_kernels_are_refused, 0, 5);
    tcase_add_test(tests, closed_forms_have_limits);
    tcase_add_test(tests, singular_kernels_with_closed_forms);
    tcase_add_test(tests, divergence_is_never_a_number);
    tcase_add_test(tests, an_unreachable_tolerance_gives_the_best_value);
    tcase_add_test(tests, false_declarations_are_found);
}
