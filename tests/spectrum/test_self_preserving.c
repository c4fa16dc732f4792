/* Self-preserving forms, against other solvers, the equation in time, and the moment equations. */
#include "spectrum/solutions.h"

static akq_kernel *fractal(const char *name, double dimension) {
    akq_kernel *kernel = named_kernel(name);
    ASSERT_OK(akq_kernel_set(kernel, "fractal_dimension", dimension));
    return kernel;
}

/* From an independent implementation of this discretisation, at two resolutions. */
static const struct form {
    const char *name;
    double dimension, mean_kernel, m2, psi[3]; /* at 0.1, 1 and 4 */
} forms[] = {
    {"cr", 3, 4.292539533021, 1.931553911825, {0.8759788211937, 0.3830549106326, 0.01699537033551}},
    {"fm", 3, 6.558518176856, 2.120346032638, {1.064880722965, 0.3456671358864, 0.02009390298228}},
    {"cr",
     1.8,
     4.717264220671,
     1.873967868635,
     {0.7824420067568, 0.3975641705917, 0.01585100044133}},
    {"fm", 1.8, 7.701873076649, 3.821036488766, {1.85093098527, 0.2115710443057, 0.0235155745636}}};

START_TEST(brownian_forms) {
    const struct form *f = &forms[_i];
    akq_kernel *kernel = fractal(f->name, f->dimension);
    akq_spectrum *psi = NULL;
    akq_average average;
    ASSERT_OK(akq_self_preserving(kernel, 1e-10, &psi, &average));
    ck_assert(moments_error(psi) <= 1e-10 && density_error(psi) <= 1e-10 && average.evals > 0);
    ASSERT_CLOSE(2 * average.p, f->mean_kernel, average.error / average.p + 2e-13);
    ck_assert(fabs(average.q - (_i % 2 == 0 ? 0 : 2 / f->dimension - 0.5)) < 1e-15);
    ASSERT_CLOSE(moment_of(psi, 0), 1, 1e-13);
    ASSERT_CLOSE(moment_of(psi, 1), 1, 1e-13);
    ASSERT_CLOSE(moment_of(psi, 2), f->m2, moments_error(psi) + 3e-13);
    for (size_t k = 0; k < 3; k++) {
        ASSERT_CLOSE(density_of(psi, (const double[]){0.1, 1, 4}[k]), f->psi[k], 1e-10);
    }
    akq_spectrum_free(psi);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(the_constant_kernel_keeps_the_exponential) {
    akq_kernel *kernel = named_kernel("constant");
    ASSERT_OK(akq_kernel_set(kernel, "scale", 3e-16));
    akq_spectrum *psi = NULL;
    akq_average average;
    ASSERT_OK(akq_self_preserving(kernel, 1e-6, &psi, &average));
    ASSERT_CLOSE(average.p, 1.5e-16, average.error / average.p);
    ASSERT_CLOSE(moment_of(psi, 0.5), tgamma(1.5), moments_error(psi));
    ASSERT_CLOSE(density_of(psi, 2), exp(-2), 1e-6);
    akq_spectrum_free(psi);
    akq_kernel_free(kernel);
}
END_TEST

static double homogeneous(double v, double w, void *data) {
    switch (*(const int *)data) {
    case 0:
        return 1 / (v + w);
    case 1:
        return pow(fmax(v, w) / fmin(v, w), 0.3); /* a kink on the diagonal */
    case 2:
        return sqrt(1 / v + 1 / w) * pow(pow(v, 1 / 1.6) + pow(w, 1 / 1.6), 2);
    case 3:
        return pow(v * w, 0.2);
    case 4:
        return cbrt(v) + cbrt(w);
    case 5:
        return pow(v / w, 0.3);
    default:
        return 1 - 5 * v * w / ((v + w) * (v + w));
    }
}

/* Started from the form, the equation in time keeps it, and the number decays by p and q. */
START_TEST(the_form_is_preserved_in_time) {
    int kind = _i;
    akq_kernel *kernel = callback_kernel(homogeneous, &kind);
    akq_spectrum *psi = NULL;
    akq_average average;
    ASSERT_OK(akq_self_preserving(kernel, 1e-7, &psi, &average));
    const double t = 1 / average.p;
    akq_spectrum *later = coagulated(kernel, psi, t, 1e-6);
    double number = 0;
    ASSERT_OK(akq_number_decay(average.p, average.q, 1, 1, t, &number));
    ASSERT_CLOSE(moment_of(later, 0), number, 1e-6);
    ASSERT_CLOSE(moment_of(later, 2), moment_of(psi, 2) / number, 1e-6);
    ASSERT_CLOSE(density_of(later, 1 / number), number * number * density_of(psi, 1), 1e-5);
    free_all(2, (akq_spectrum *[]){psi, later});
    akq_kernel_free(kernel);
}
END_TEST

/* The first two tend to a constant at small ratios and have a positive degree, yet a finite number.
 * The third vanishes on the diagonal, and the last has a long tail at each end. */
static double near_a_limit(double v, double w, void *data) {
    switch (*(const int *)data) {
    case 0:
        return pow(v + w, 0.1);
    case 1:
        return fabs(cbrt(v) - cbrt(w));
    case 2:
        return pow(cbrt(v) - cbrt(w), 2) / cbrt(v * w);
    default:
        return pow(v * w, -0.1) * (pow(v, 0.9) + pow(w, 0.9));
    }
}

/* By the time that the number has fallen 1e8-fold, the start is forgotten to within 1e-5. */
START_TEST(an_exponential_approaches_the_form) {
    int kind = _i;
    akq_kernel *kernel = callback_kernel(near_a_limit, &kind);
    akq_spectrum *psi = NULL;
    akq_spectrum *start = NULL;
    akq_average average;
    ASSERT_OK(akq_self_preserving(kernel, 1e-7, &psi, &average));
    ASSERT_OK(akq_spectrum_new(1, (akq_dist[]){akq_exponential(1)}, &(double){1}, &start));
    const double t = pow(1e8, 1 - average.q) / (average.p * (1 - average.q));
    akq_spectrum *later = coagulated(kernel, start, t, 1e-6);
    ASSERT_CLOSE(moment_of(later, 2) * moment_of(later, 0), moment_of(psi, 2), 1e-5);
    free_all(3, (akq_spectrum *[]){psi, start, later});
    akq_kernel_free(kernel);
}
END_TEST

static void assert_refused(akq_kernel *kernel, akq_status status, const char *cause) {
    akq_spectrum *psi = NULL;
    akq_average average = {0};
    ASSERT_FAILS(akq_self_preserving(kernel, 1e-4, &psi, &average), status, cause);
    ck_assert(psi == NULL && isnan(average.p) && isnan(average.q));
    akq_kernel_free(kernel);
}

START_TEST(a_refusal_names_the_true_cause) {
    assert_refused(named_kernel("fuchs"), AKQ_EPROPERTY, "no degree");
    assert_refused(named_kernel("additive"), AKQ_EPROPERTY, "the degree is q = 1,");
    assert_refused(named_kernel("sd"), AKQ_EPROPERTY, "q < 1");
    assert_refused(fractal("cr", 1), AKQ_EDIVERGE, "no average kernel");
    const char *causes[] = {"infinitely many", "infinitely many", "not symmetric", "negative"};
    for (int kind = 3; kind <= 6; kind++) {
        assert_refused(callback_kernel(homogeneous, &kind), AKQ_EPROPERTY, causes[kind - 3]);
    }
    akq_kernel *kernel = named_kernel("free_molecule");
    ASSERT_OK(akq_kernel_set(kernel, "density_w", 2000));
    assert_refused(kernel, AKQ_EPROPERTY, "not symmetric");
    assert_refused(NULL, AKQ_EINVAL, "kernel is NULL");
    if (!is_thinned()) {
        assert_refused(fractal("fm", 1.5), AKQ_EPROPERTY, "runaway growth");
    }
}
END_TEST

START_TEST(the_tolerance_is_checked_and_may_be_out_of_reach) {
    akq_kernel *kernel = named_kernel("fm");
    akq_spectrum *psi = NULL;
    ASSERT_FAILS(akq_self_preserving(kernel, NAN, &psi, NULL), AKQ_EINVAL, "rtol");
    ASSERT_FAILS(akq_self_preserving(kernel, 1e-3, NULL, NULL), AKQ_EINVAL, "psi is NULL");
    ASSERT_FAILS(akq_self_preserving(kernel, 1e-17, &psi, NULL), AKQ_ETOL, "rounding");
    ASSERT_CLOSE(moment_of(psi, 2), forms[1].m2, 1e-12);
    akq_spectrum_free(psi);
    akq_kernel_free(kernel);
}
END_TEST

SUITE(self_preserving, ON_BEST_ISA) {
    add_long_loop(tests, brownian_forms, 0, COUNT(forms));
    tcase_add_test(tests, a_refusal_names_the_true_cause);
    if (!is_thinned()) {
        tcase_add_test(tests, the_constant_kernel_keeps_the_exponential);
        tcase_add_loop_test(tests, the_form_is_preserved_in_time, 0, 3);
        tcase_add_loop_test(tests, an_exponential_approaches_the_form, 0, 4);
        tcase_add_test(tests, the_tolerance_is_checked_and_may_be_out_of_reach);
    }
}
