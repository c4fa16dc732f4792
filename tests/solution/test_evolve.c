#include <stdbool.h>
#include <stdlib.h>

#include "support/harness.h"

enum { TIMES = 21 };

static const double tolerances[] = {0.5, 1e-3, 1e-6, 1e-9, 1e-11};

/* β = Σ c (v^a w^b + v^b w^a), plus Long's kernel if asked, which counts its values. */
typedef struct model {
    struct term {
        double c, a, b;
    } terms[3];
    bool has_long;
    size_t evals;
} model;

static double power_terms(double v, double w, void *data) {
    model *self = data;
    self->evals++;
    double sum = 0;
    for (const struct term *t = self->terms; t < self->terms + 3 && t->c != 0; t++) {
        sum += t->c * (pow(v, t->a) * pow(w, t->b) + pow(v, t->b) * pow(w, t->a));
    }
    return sum;
}

static akq_kernel *kernel_of(model *self) {
    akq_kernel *terms = callback_kernel(power_terms, self);
    if (!self->has_long) {
        return terms;
    }
    ASSERT_OK(akq_kernel_declare_symmetric(terms));
    return sum_of(terms, named_kernel("long"));
}

/* ∫ x^k e^-x dx from 0 to y. */
static double lower_gamma(int k, double y) {
    if (y > 60) {
        return tgamma(k + 1);
    }
    double sum = 0;
    double term = 1.0 / (k + 1);
    for (int i = k + 2; term > 1e-18 * sum; i++) {
        sum += term;
        term *= y / i;
    }
    return sum * pow(y, k + 1) * exp(-y);
}

static double exact_mean(const model *self, double u) {
    double sum = 0;
    for (const struct term *t = self->terms; t < self->terms + 3 && t->c != 0; t++) {
        sum += 2 * t->c * tgamma(1 + t->a) * tgamma(1 + t->b) * pow(u, t->a) * pow(u, t->b);
    }
    if (self->has_long) {
        const double y = 5.236e-13 / u;
        const double large = exp(-y) * (1 + y + lower_gamma(1, y)); /* E[v/u; v or w is large] */
        sum += 2 * 9.44e15 * u * u * lower_gamma(2, y) * lower_gamma(0, y) + 2 * 5780 * u * large;
    }
    return sum;
}

/* The time in which ln u grows by s: du/dt = M1 mean(u) / 2, by Gauss-Legendre panels. */
static double exact_time(const model *self, double m0, double m1, double s) {
    akq_rule *rule = NULL;
    ASSERT_OK(akq_rule_legendre(16, &rule));
    const int panels = 1 + (int)(2 * s);
    long double t = 0;
    for (int i = 0; i < panels; i++) {
        for (size_t k = 0; k < 16; k++) {
            const double u = m1 / m0 * exp(s * (i + (1 + akq_rule_nodes(rule)[k]) / 2) / panels);
            t += akq_rule_weights(rule)[k] * s / panels * u / (m1 * exact_mean(self, u));
        }
    }
    akq_rule_free(rule);
    return (double)t;
}

/* Returns the status, having checked the values if it is a success. */
static akq_status follow(model *self, double m0, double m1, double last_s, double rtol) {
    const double parts[] = {1e-9, 0.003, 0.1, 0.37, 0.8, 1};
    double t[COUNT(parts)];
    double m0_t[COUNT(parts)];
    for (size_t i = 0; i < COUNT(parts); i++) {
        t[i] = exact_time(self, m0, m1, parts[i] * last_s);
    }
    akq_kernel *kernel = kernel_of(self);
    const akq_status status = akq_evolve(kernel, m0, m1, COUNT(t), t, rtol, m0_t);
    akq_kernel_free(kernel);
    for (size_t i = 0; i < COUNT(parts) && status == AKQ_OK; i++) {
        ASSERT_CLOSE(m0_t[i], m0 * exp(-parts[i] * last_s), rtol);
    }
    return status;
}

static void fill_ten_decades(double first, double *t) {
    for (int i = 0; i < TIMES; i++) {
        t[i] = first * pow(10, i / 2.0);
    }
}

START_TEST(constant_and_additive_kernels_over_ten_decades) {
    const double rtol = tolerances[_i];
    model constant = {.terms = {{0.5, 0, 0}}};
    model additive = {.terms = {{1, 1, 0}}};
    akq_kernel *kernels[] = {kernel_of(&constant), named_kernel("constant"), kernel_of(&additive),
                             named_kernel("additive")};
    for (size_t k = 0; k < COUNT(kernels); k++) {
        double t[TIMES];
        double m0_t[TIMES];
        fill_ten_decades(k < 2 ? 1e-2 : 1e-9, t);
        ASSERT_OK(akq_evolve(kernels[k], 7, 3, TIMES, t, rtol, m0_t));
        for (int i = 0; i < TIMES; i++) {
            ASSERT_CLOSE(m0_t[i], k < 2 ? 7 / (1 + 3.5 * t[i]) : 7 * exp(-3 * t[i]), rtol);
        }
        akq_kernel_free(kernels[k]);
    }
    ck_assert_str_eq(akq_last_error(), "");
}
END_TEST

START_TEST(random_sums_of_powers_meet_the_tolerance) {
    uint64_t seed = 5;
    for (int i = 0; i < 16; i++) {
        model sum = {0};
        const double u = log_uniform(&seed, 1e-25, 1e3);
        for (size_t k = 0; k < 3; k++) {
            const double a = uniform(&seed, -0.5, 0.6);
            const double b = uniform(&seed, -0.5, 0.6);
            sum.terms[k] = (struct term){pow(u * log_uniform(&seed, 1, 1e6), -a - b), a, b};
        }
        ASSERT_OK(follow(&sum, 1e9, 1e9 * u, uniform(&seed, 1, 25), tolerances[1 + i % 3]));
    }
}
END_TEST

/* Long's kernel grows as v² and then as v: it seems about to gel, and does not. */
START_TEST(a_kernel_that_only_nearly_gels_goes_on) {
    model cloud = {.has_long = true};
    ASSERT_OK(follow(&cloud, 1e8, 1e-7, 14, tolerances[_i]));
}
END_TEST

START_TEST(time_that_stands_still_for_decades_is_not_gelation) {
    const double t[] = {1e13, 1e15};
    double m0_t[2];
    akq_kernel *kernel = named_kernel("long");
    ASSERT_FAILS(akq_evolve(kernel, 1, 1e-30, 2, (double[]){1e26, 1e45}, 1e-6, m0_t), AKQ_ERANGE,
                 "1e250");
    ASSERT_OK(akq_evolve(kernel, 1, 1e-30, 2, t, 1e-6, m0_t));
    akq_kernel_free(kernel);
}
END_TEST

/* For β = 1 + v·w, du/dt = M1 (1 + u²) / 2. With M0 = M1 = 1, M0(t) = tan(π/4 - t/2). */
START_TEST(gelation_keeps_the_earlier_values) {
    const double gel = acos(0);
    const double t[] = {0, 0.5, 0.5, gel * 0.99, gel * (1 - 1e-5), gel, 2, 1e300};
    model sum = {.terms = {{0.5, 0, 0}, {0.5, 1, 1}}};
    akq_kernel *kernel =
        _i == 0 ? kernel_of(&sum) : sum_of(named_kernel("constant"), named_kernel("product"));
    for (size_t n = 5; n <= COUNT(t); n += 1 + (n > 5)) {
        double m0_t[COUNT(t)];
        ASSERT_FAILS(akq_evolve(kernel, 1, 1, n, t, 1e-6, m0_t), n > 5 ? AKQ_EGELATION : AKQ_OK,
                     n > 5 ? "t[5]" : "");
        for (size_t i = 0; i < n; i++) {
            if (i < 5) {
                ASSERT_CLOSE(m0_t[i], tan((gel - t[i]) / 2), 1e-6);
            } else {
                ck_assert(isnan(m0_t[i]));
            }
        }
    }
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(gel_time_is_found_to_either_side) {
    model models[] = {{.terms = {{0.5, 1, 1}}},
                      {.terms = {{1, 0.6, 0.6}, {3, -0.3, 0}}},
                      {.terms = {{1, 3, 4}}},
                      {.terms = {{1e-15, 0, 0}, {1e13, 1, 1}}, .has_long = true}};
    model *self = &models[_i];
    const double u = self->has_long ? 1e-15 : 1;
    const double gel = exact_time(self, 1, u, _i == 1 ? 170 : 50);
    const double t[] = {exact_time(self, 1, u, 1), gel * (1 + 1e-8)};
    double m0_t[2];
    akq_kernel *kernel = kernel_of(self);
    ASSERT_FAILS(akq_evolve(kernel, 1, u, 2, t, 1e-4, m0_t), AKQ_EGELATION, "t[1]");
    ASSERT_CLOSE(m0_t[0], exp(-1), 1e-4);
    ASSERT_OK(akq_evolve(kernel, 1, u, 1, (double[]){gel * (1 - 1e-8)}, 1e-3, m0_t));
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(too_close_to_gelation_is_a_missed_tolerance) {
    model product = {.terms = {{0.5, 1, 1}}};
    akq_kernel *kernels[] = {kernel_of(&product), named_kernel("product")};
    for (size_t k = 0; k < COUNT(kernels); k++) {
        const double t[] = {2 - 2e-10, 2};
        double m0_t[2];
        ASSERT_FAILS(akq_evolve(kernels[k], 1, 1, 1, t, 1e-10, m0_t), AKQ_ETOL, "t[0]");
        ASSERT_CLOSE(m0_t[0], 1 - t[0] / 2, 1e-3);
        ASSERT_FAILS(akq_evolve(kernels[k], 1, 1, 2, t, 1e-10, m0_t), AKQ_EGELATION, "off by");
        akq_kernel_free(kernels[k]);
    }
}
END_TEST

/* An independent route: Runge-Kutta steps of ln u against ln t, with a mean at every stage. */
START_TEST(fuchs_agrees_with_time_steps) {
    const double m0 = 1e15;
    const double m1 = 1e-11;
    akq_kernel *kernel = named_kernel("fuchs");
    double t[TIMES];
    double m0_t[TIMES];
    fill_ten_decades(1e-2, t);
    ASSERT_OK(akq_evolve(kernel, m0, m1, TIMES, t, 1e-10, m0_t));
    double s = log(m0 / m0_t[0]);
    const double h = log(10) / 20;
    for (int step = 0; step < 10 * (TIMES - 1); step++) {
        const double part[] = {0, 0.5, 0.5, 1};
        double slope = 0;
        double sum = 0;
        for (int stage = 0; stage < 4; stage++) {
            const double number = m0 * exp(-s - part[stage] * h * slope);
            const akq_dist sizes = akq_exponential(m1 / number);
            akq_result mean;
            ASSERT_OK(akq_mean(kernel, sizes, sizes, 1e-8, &mean));
            slope = t[0] * exp((step + part[stage]) * h) * mean.value * number / 2;
            sum += slope * (stage % 3 == 0 ? 1 : 2);
        }
        s += h * sum / 6;
        if (step % 10 == 9) {
            ASSERT_CLOSE(m0_t[step / 10 + 1], m0 * exp(-s), 2e-6);
        }
    }
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(a_declared_degree_takes_one_integral_and_is_tested) {
    model power = {.terms = {{1, 0.25, -0.5}}};
    akq_kernel *kernel = kernel_of(&power);
    const double t = exact_time(&power, 2, 1e-9, 20);
    double m0_t = 0;
    ASSERT_OK(akq_kernel_declare_degree(kernel, -0.25));
    ASSERT_OK(akq_evolve(kernel, 2, 1e-9, 1, &t, 1e-12, &m0_t));
    ASSERT_CLOSE(m0_t, 2 * exp(-20), 1e-12);
    ck_assert_uint_lt(power.evals, 2000);
    ASSERT_OK(akq_kernel_declare_degree(kernel, 0.25));
    ASSERT_FAILS(akq_evolve(kernel, 2, 1e-9, 1, &t, 1e-12, &m0_t), AKQ_EPROPERTY, "degree");
    ck_assert(isnan(m0_t));
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(a_mean_of_zero_changes_nothing) {
    model nothing = {0};
    akq_kernel *kernels[] = {kernel_of(&nothing), named_kernel("sd"), named_kernel("fuchs")};
    for (size_t k = 0; k < COUNT(kernels); k++) {
        double m0_t[2];
        ASSERT_OK(akq_kernel_set(kernels[k], "scale", k == 0 ? 1 : 0));
        ASSERT_OK(akq_evolve(kernels[k], 3, 1e-20, 2, (double[]){1, 1e30}, 1e-12, m0_t));
        ck_assert(m0_t[0] == 3 && m0_t[1] == 3);
        akq_kernel_free(kernels[k]);
    }
}
END_TEST

/* The mean 1 - u/50 is no kernel's beyond u = 50, but that matters only to times that get there. */
START_TEST(a_bad_mean_fails_only_if_it_is_reached) {
    model falling = {.terms = {{0.5, 0, 0}, {-0.01, 1, 0}}};
    ASSERT_OK(follow(&falling, 1, 1, log(45), 1e-8));
    akq_kernel *kernel = kernel_of(&falling);
    double m0_t = 0;
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, 1, (double[]){1e9}, 1e-6, &m0_t), AKQ_EPROPERTY, "mean");
    ASSERT_FAILS(akq_evolve(kernel, 1, 99, 1, (double[]){1}, 1e-6, &m0_t), AKQ_EPROPERTY, "mean");
    falling = (model){.terms = {{-1, 0, 0}}};
    ASSERT_OK(akq_kernel_declare_degree(kernel, 0));
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, 1, (double[]){1}, 1e-6, &m0_t), AKQ_EPROPERTY, "mean");
    akq_kernel_free(kernel);
    falling = (model){.terms = {{1, -1.2, 0}}};
    kernel = kernel_of(&falling);
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, 1, (double[]){1}, 1e-6, &m0_t), AKQ_EDIVERGE, "u = 1");
    ck_assert(isnan(m0_t));
    akq_kernel_free(kernel);
}
END_TEST

/* 1, and 1001 where both volumes lie between 1e6 and 2e6. */
static double bump(double v, double w, void *data) {
    (void)data;
    return fmin(v, w) > 1e6 && fmax(v, w) < 2e6 ? 1001 : 1;
}

START_TEST(a_narrow_feature_is_not_stepped_over) {
    akq_kernel *kernel = callback_kernel(bump, NULL);
    ASSERT_OK(akq_kernel_declare_break(kernel, 1e6));
    ASSERT_OK(akq_kernel_declare_break(kernel, 2e6));
    long double t = 2 * (1e10 - 1); /* as for β = 1, less the time that the bump saves */
    for (int i = 0; i < 1000; i++) {
        const double u = pow(1e10, (i + 0.5) / 1000);
        const double excess = 1000 * pow(exp(-1e6 / u) - exp(-2e6 / u), 2);
        t -= 2 * u * excess / (1 + excess) * log(1e10) / 1000;
    }
    double m0_t = 0;
    ASSERT_OK(akq_evolve(kernel, 1, 1, 1, (double[]){(double)t}, 1e-5, &m0_t));
    ASSERT_CLOSE(m0_t, 1e-10, 1e-5);
    akq_kernel_free(kernel);
}
END_TEST

/* A fall speed in three pieces times a bilinear table, as a cloud begins to form rain. */
START_TEST(a_table_that_declares_nothing_reaches_a_tolerance) {
    const double t[] = {300, 900, 1500};
    double truth[COUNT(t)];
    double m0_t[COUNT(t)];
    akq_kernel *hall = named_kernel("hall");
    akq_kernel *typed = NULL;
    ASSERT_OK(akq_kernel_new_batch(undeclared, hall, &typed));
    ASSERT_OK(akq_evolve(hall, 7e7, 1e-6, COUNT(t), t, 1e-4, truth));
    ASSERT_OK(akq_evolve(typed, 7e7, 1e-6, COUNT(t), t, 1e-3, m0_t));
    for (size_t i = 0; i < COUNT(t); i++) {
        ASSERT_CLOSE(m0_t[i], truth[i], 9e-4);
    }
    akq_kernel_free(typed);
    akq_kernel_free(hall);
}
END_TEST

static double in_single_precision(double v, double w, void *data) {
    (void)data;
    return fmax(v, w) < 1e15 ? (float)(1 + v * w) : 1 + v * w;
}

/* As for gelation above. The error grows with the time, so the last is the worst. */
START_TEST(a_tolerance_out_of_reach_gives_the_best_pass_and_its_worst_time) {
    const double t[] = {0.01, 0.03, 0.07};
    double m0_t[COUNT(t)];
    akq_kernel *kernel = callback_kernel(in_single_precision, NULL);
    ASSERT_OK(akq_evolve(kernel, 1, 1, COUNT(t), t, 1e-4, m0_t));
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, COUNT(t), t, 1e-12, m0_t), AKQ_ETOL,
                 "t[2] = 0.07, may be off by ");
    const double stated = strtod(strstr(akq_last_error(), "off by ") + strlen("off by "), NULL);
    ASSERT_THAT(stated < 1e-4 && strstr(akq_last_error(), "single precision"), "%s",
                akq_last_error());
    for (size_t i = 0; i < COUNT(t); i++) {
        ASSERT_CLOSE(m0_t[i], tan((acos(0) - t[i]) / 2), stated);
    }
    akq_kernel_free(kernel);
}
END_TEST

#define THIN 1e-4

static double ratio_band(double v, double w, void *data) {
    (void)data;
    return 1 + (v > 3 * w && v < (3 + THIN) * w ? 1 / THIN : 0);
}

static double ratio_side(double v, double w, void *ratio) {
    return v - *(double *)ratio * w;
}

/* Over exponentials v/w exceeds r with the probability 1/(1 + r), so the mean is a constant. */
START_TEST(ratio_breaks_and_edges_are_honoured_with_or_without_a_degree) {
    double ratios[] = {3, 3 + THIN};
    akq_kernel *kernel = callback_kernel(ratio_band, NULL);
    for (size_t k = 0; k < COUNT(ratios); k++) {
        ASSERT_OK(_i % 2 == 0 ? akq_kernel_declare_ratio_break(kernel, ratios[k])
                              : akq_kernel_declare_edge(kernel, ratio_side, &ratios[k]));
    }
    ASSERT_OK(_i < 2 ? akq_kernel_declare_degree(kernel, 0) : AKQ_OK);
    double m0_t = 0;
    ASSERT_OK(akq_evolve(kernel, 1, 1, 1, (double[]){2}, 1e-6, &m0_t));
    ASSERT_CLOSE(m0_t, 1 / (2 + 1 / (4 * (4 + THIN))), 1e-6);
    akq_kernel_free(kernel);
}
END_TEST

static double only_within_range(double v, double w, void *data) {
    (void)data;
    ASSERT_THAT(fmin(v, w) >= 1e-30 && fmax(v, w) <= 2, "v = %g, w = %g", v, w);
    return v + w;
}

/* With volumes capped at 2, the mean is 2u (1 - e^(-2/u)), so dt/ds = 1/(1 - e^(-2/u)). */
START_TEST(a_range_is_honoured) {
    akq_kernel *kernel = callback_kernel(only_within_range, NULL);
    ASSERT_OK(akq_kernel_declare_degree(kernel, 1));
    ASSERT_OK(akq_kernel_declare_range(kernel, 1e-30, 2));
    double t = 0;
    for (int i = 0; i < 10000; i++) {
        t -= 2e-4 / expm1(-2 * exp(-2e-4 * (i + 0.5)));
    }
    double m0_t = 0;
    ASSERT_OK(akq_evolve(kernel, 1, 1, 1, &t, 1e-6, &m0_t));
    ASSERT_CLOSE(m0_t, exp(-2), 1e-6);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(bad_arguments_leave_the_output_alone) {
    akq_kernel *kernel = named_kernel("fuchs");
    double x[] = {5, 5};
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, 2, (double[]){2, 1}, 1e-6, x), AKQ_EINVAL, "ascend");
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, 2, (double[]){0, NAN}, 1e-6, x), AKQ_EINVAL, "t[1]");
    ASSERT_FAILS(akq_evolve(kernel, 1, 1e-300, 1, (double[]){1}, 1e-6, x), AKQ_EINVAL, "m1/m0");
    ASSERT_FAILS(akq_evolve(kernel, 1, 1, 2, x, 1e-6, x), AKQ_EINVAL, "m0_t");
    ASSERT_OK(akq_evolve(kernel, 1, 1, 0, (double[]){1}, 1e-6, x));
    ck_assert(x[0] == 5 && x[1] == 5);
    akq_kernel_free(kernel);
}
END_TEST

SUITE(evolve, ON_BEST_ISA) {
    tcase_add_loop_test(tests, constant_and_additive_kernels_over_ten_decades, 0, 5);
    tcase_add_test(tests, random_sums_of_powers_meet_the_tolerance);
    add_long_loop(tests, a_kernel_that_only_nearly_gels_goes_on, 1, 4);
    tcase_add_test(tests, time_that_stands_still_for_decades_is_not_gelation);
    tcase_add_loop_test(tests, gelation_keeps_the_earlier_values, 0, 2);
    add_long_loop(tests, gel_time_is_found_to_either_side, 0, 4);
    tcase_add_test(tests, too_close_to_gelation_is_a_missed_tolerance);
    tcase_add_test(tests, fuchs_agrees_with_time_steps);
    tcase_add_test(tests, a_declared_degree_takes_one_integral_and_is_tested);
    tcase_add_test(tests, a_mean_of_zero_changes_nothing);
    tcase_add_test(tests, a_bad_mean_fails_only_if_it_is_reached);
    tcase_add_test(tests, a_narrow_feature_is_not_stepped_over);
    if (!is_thinned()) {
        tcase_add_test(tests, a_table_that_declares_nothing_reaches_a_tolerance);
        tcase_add_test(tests, a_tolerance_out_of_reach_gives_the_best_pass_and_its_worst_time);
    }
    add_long_loop(tests, ratio_breaks_and_edges_are_honoured_with_or_without_a_degree, 0, 4);
    tcase_add_test(tests, a_range_is_honoured);
    tcase_add_test(tests, bad_arguments_leave_the_output_alone);
}
