#include <complex.h>
#include <fenv.h>
#include <float.h>

#include "support/harness.h"

/* -e^(-z) E_1(-z) + Σ 1/((k+1) L_k L_(k+1)) over k < n, at enough digits to bear the cancellation.
 */
static const struct {
    size_t n;
    double z[2], real, imaginary;
} known[] = {
    {1, {1.0, 1e-300}, 0.69717488323506607, 9.9999999999999997e+299},
    {1, {-1e-300, 0.0}, -689.19831223331217, 0.0},
    {2, {-3.0, 0.0}, -0.0012141750379271918, 0.0},
    {7, {1000000.0, 100000.0}, 1.784420491509647e-84, -2.3509965131518691e-83},
    {10, {-1.0, 2.0}, 5.542955313877463e-7, -1.0283326307439871e-6},
    {10, {5.0, -1e-09}, 0.023666497499960665, 0.02116788475143059},
    {40, {0.0, 1e-12}, -22.77526241209221, -1.5707963266911214},
    {100, {402.0, 1e-12}, 1.4102188635359038e-174, -8.1426946214349483e-175},
    {100, {500.0, 1e-200}, 5.6937033315682419e-204, -2.2382516899357589e-217},
    {360, {-2.0, -30.0}, 3.9175363635041581e-131, -8.9870392299218631e-131},
    {1000, {3.0, 0.5}, -3.364901549863693e-9, 2.0291313912477952e-9},
    {20000, {0.001, 0.001}, -0.0012856534893308108, -0.0012771530443103397},
    {20000, {300.0, 0.001}, 1.0821343727152818e-130, -1.5993384433894753e-130},
};

static double complex k_at(size_t n, double x, double y) {
    const double z[2] = {x, y};
    double k[2];
    ASSERT_OK(akq_remainder_function(n, z, k));
    return k[0] + k[1] * I;
}

START_TEST(values_agree_with_high_precision) {
    for (size_t i = 0; i < COUNT(known); i++) {
        const double complex truth = known[i].real + known[i].imaginary * I;
        const double miss = cabs(k_at(known[i].n, known[i].z[0], known[i].z[1]) - truth);
        ASSERT_THAT(miss <= 2e-14 * cabs(truth), "row %zu is off by %g", i, miss / cabs(truth));
    }
}
END_TEST

/* The integral is common to all n, so k_m - k_n is the difference of two sums. */
START_TEST(two_sizes_differ_by_their_sums) {
    uint64_t seed = 2;
    for (int trial = 0; trial < 100; trial++) {
        const size_t sizes[2] = {(size_t)log_uniform(&seed, 1, 20), (size_t)uniform(&seed, 20, 99)};
        const double complex z = log_uniform(&seed, 1e-6, 30) * cexp(uniform(&seed, 0.1, 6.2) * I);
        double complex integrals[2];
        for (int i = 0; i < 2; i++) {
            akq_rule *rule = NULL;
            ASSERT_OK(akq_rule_laguerre(sizes[i], 0, &rule));
            integrals[i] = k_at(sizes[i], creal(z), cimag(z));
            for (size_t j = 0; j < sizes[i]; j++) {
                integrals[i] += akq_rule_weights(rule)[j] / (z - akq_rule_nodes(rule)[j]);
            }
            akq_rule_free(rule);
        }
        ASSERT_THAT(cabs(integrals[0] - integrals[1]) <= 3e-14 * cabs(integrals[0]),
                    "they differ at z = %g%+gi", creal(z), cimag(z));
    }
}
END_TEST

/* The density e^(-x) is the jump across the cut. */
START_TEST(the_jump_across_the_cut_is_the_weight_function) {
    for (size_t n = 1; n < 2000; n *= 3) {
        ASSERT_CLOSE(cimag(k_at(n, 2.5, 1e-100) - k_at(n, 2.5, -1e-100)), -2 * acos(-1) * exp(-2.5),
                     1e-12);
    }
}
END_TEST

START_TEST(extreme_points_raise_no_exception) {
    const double sizes[] = {-DBL_MAX, -1e300, -1,    -1e-300, DBL_TRUE_MIN,
                            1e-300,   0.7,    1e300, DBL_MAX};
    feclearexcept(FE_ALL_EXCEPT);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        for (size_t j = 0; j < COUNT(sizes); j++) {
            const double complex k = k_at(1, sizes[i], sizes[j]) + k_at(50, sizes[i], sizes[j]);
            ASSERT_THAT(isfinite(creal(k)) && isfinite(cimag(k)), "at %g%+gi", sizes[i], sizes[j]);
        }
    }
    ck_assert(!fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
}
END_TEST

START_TEST(bad_points_are_refused) {
    double k[2] = {0, 0};
    ASSERT_FAILS(akq_remainder_function(3, (double[]){2, 0}, k), AKQ_EINVAL, "cut");
    ck_assert(isnan(k[0]) && isnan(k[1]));
    ASSERT_FAILS(akq_remainder_function(3, (double[]){0, 0}, k), AKQ_EINVAL, "cut");
    ASSERT_FAILS(akq_remainder_function(3, (double[]){NAN, 1}, k), AKQ_EINVAL, "finite");
    ASSERT_FAILS(akq_remainder_function(0, (double[]){1, 1}, k), AKQ_EINVAL, "n must");
    ASSERT_FAILS(akq_remainder_function(3, NULL, k), AKQ_EINVAL, "z is NULL");
    ASSERT_FAILS(akq_remainder_function(3, k, NULL), AKQ_EINVAL, "k is NULL");
    ASSERT_FAILS(akq_remainder_function(1, (double[]){1, 1e-320}, k), AKQ_ERANGE, "node");
}
END_TEST

SUITE(remainder_function, ON_BEST_ISA) {
    tcase_add_test(tests, values_agree_with_high_precision);
    tcase_add_test(tests, two_sizes_differ_by_their_sums);
    tcase_add_test(tests, the_jump_across_the_cut_is_the_weight_function);
    tcase_add_test(tests, extreme_points_raise_no_exception);
    tcase_add_test(tests, bad_points_are_refused);
}
