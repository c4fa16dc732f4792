/* Spectra as they are made and read, before any coagulation. */
#include "spectrum/solutions.h"

static const double edges[] = {1, 2, 4, 16, 32};
static const double counts[] = {3, 0, 8, 0};

static akq_spectrum *binned(void) {
    akq_spectrum *s = NULL;
    ASSERT_OK(akq_spectrum_new_binned(4, edges, counts, &s));
    return s;
}

START_TEST(modes_add_up) {
    const akq_dist modes[] = {akq_exponential(2), akq_lognormal(1, 1), akq_gamma(5, 2)};
    const double number[] = {3, 0, 7};
    akq_spectrum *s = NULL;
    ASSERT_OK(akq_spectrum_new(3, modes, number, &s));
    ASSERT_CLOSE(moment_of(s, 0), 10, 1e-15);
    ASSERT_CLOSE(moment_of(s, 2), 3 * 8 + 7 * 37.5, 1e-15);
    ASSERT_CLOSE(density_of(s, 3), 1.5 * exp(-1.5) + 7 * 0.16 * 3 * exp(-1.2), 1e-14);
    double content[3];
    ASSERT_OK(akq_spectrum_bins(s, 3, (double[]){0, 1e-9, 500, INFINITY}, 0, content));
    ASSERT_CLOSE(content[0], 1.5e-9, 1e-9);
    ASSERT_CLOSE(content[1], 10 - 1.5e-9, 1e-15);
    ASSERT_CLOSE(content[2], 3 * exp(-250) + 7 * 201 * exp(-200), 1e-12);
    ck_assert(moments_error(s) == 0 && density_error(s) == 0);
    ASSERT_FAILS(akq_spectrum_moment(s, -1, content), AKQ_EDIVERGE, "order -1");
    ASSERT_FAILS(akq_spectrum_moment(s, 400, content), AKQ_ERANGE, "double");
    ck_assert(isnan(content[0]));
    akq_spectrum_free(s);
}
END_TEST

START_TEST(one_size_has_bins_but_no_density) {
    akq_spectrum *s = one_mode(akq_lognormal(1, 1), 5);
    double content[2];
    ASSERT_OK(akq_spectrum_bins(s, 2, (double[]){0.1, 0.5, 0.6}, 1, content));
    ck_assert(content[0] == 0);
    ASSERT_CLOSE(content[1], 5 * sphere(1), 1e-15);
    ASSERT_FAILS(akq_spectrum_density(s, 2, edges, content), AKQ_EPROPERTY, "one size");
    ck_assert(isnan(content[0]) && isnan(content[1]));
    akq_spectrum_free(s);
}
END_TEST

START_TEST(a_bin_is_uniform_in_the_logarithm) {
    akq_spectrum *s = binned();
    ASSERT_CLOSE(moment_of(s, 0), 11, 1e-15);
    ASSERT_CLOSE(moment_of(s, 1), 3 / log(2) + 8 * 12 / log(4), 1e-15);
    ASSERT_CLOSE(moment_of(s, -2), 3 * 0.375 / log(2) + 8 * 15.0 / 512 / log(4), 1e-15);
    ASSERT_CLOSE(density_of(s, 4), 2 / log(4), 1e-15);
    ck_assert(density_of(s, 0.9) == 0 && density_of(s, 2) == 0 && density_of(s, 16) == 0);
    double content[3];
    ASSERT_OK(akq_spectrum_bins(s, 3, (double[]){0, sqrt(2), 8, INFINITY}, 0, content));
    ASSERT_CLOSE(content[0], 1.5, 1e-15);
    ASSERT_CLOSE(content[1], 5.5, 1e-15);
    ASSERT_CLOSE(content[2], 4, 1e-15);
    akq_spectrum_free(s);
}
END_TEST

START_TEST(bad_starts_are_refused) {
    const akq_dist good = akq_exponential(1);
    const double one = 1;
    akq_spectrum *const stale = binned();
    akq_spectrum *s = stale;
    ASSERT_FAILS(akq_spectrum_new(0, &good, &one, &s), AKQ_EINVAL, "modes");
    ck_assert_ptr_null(s);
    ASSERT_FAILS(akq_spectrum_new(SIZE_MAX, &good, &one, &s), AKQ_EINVAL, "modes");
    ASSERT_FAILS(akq_spectrum_new(1, NULL, &one, &s), AKQ_EINVAL, "mode is NULL");
    ASSERT_FAILS(akq_spectrum_new(1, &good, NULL, &s), AKQ_EINVAL, "number is NULL");
    ASSERT_FAILS(akq_spectrum_new(1, &good, &one, NULL), AKQ_EINVAL, "s is NULL");
    const akq_dist bad[] = {akq_gamma(1, 0.09),
                            akq_gamma_diameter(1, 0.2),
                            akq_lognormal(1, 0.5),
                            akq_exponential(NAN),
                            {0}};
    for (size_t i = 0; i < COUNT(bad); i++) {
        ASSERT_FAILS(akq_spectrum_new(1, &bad[i], &one, &s), AKQ_EINVAL, "mode[0]");
    }
    const double numbers[] = {0, -1, NAN, INFINITY};
    for (size_t i = 0; i < COUNT(numbers); i++) {
        ASSERT_FAILS(akq_spectrum_new(1, &good, &numbers[i], &s), AKQ_EINVAL, "number");
        ASSERT_FAILS(akq_spectrum_new_binned(1, edges, &numbers[i], &s), AKQ_EINVAL, "number");
        ASSERT_FAILS(akq_spectrum_new_binned(1, (double[]){1, numbers[i]}, &one, &s), AKQ_EINVAL,
                     "edge[1]");
    }
    ASSERT_FAILS(akq_spectrum_new_binned(1, (double[]){1, 1}, &one, &s), AKQ_EINVAL, "ascend");
    ASSERT_FAILS(akq_spectrum_new_binned(SIZE_MAX, edges, &one, &s), AKQ_EINVAL, "bins");
    ASSERT_FAILS(akq_spectrum_new_binned(1, NULL, &one, &s), AKQ_EINVAL, "edge is NULL");
    ASSERT_FAILS(akq_spectrum_new_binned(1, (double[]){1e200, 2e200}, (double[]){1e200}, &s),
                 AKQ_ERANGE, "M1");
    ck_assert_ptr_null(s);
    akq_spectrum_free(stale);
    akq_spectrum_free(NULL);
}
END_TEST

START_TEST(bad_questions_are_refused) {
    akq_spectrum *s = binned();
    double out = 7;
    ASSERT_FAILS(akq_spectrum_density(NULL, 1, edges, &out), AKQ_EINVAL, "s is NULL");
    ASSERT_FAILS(akq_spectrum_density(s, 1, (double[]){0}, &out), AKQ_EINVAL, "v[0]");
    ASSERT_FAILS(akq_spectrum_density(s, SIZE_MAX, edges, &out), AKQ_EINVAL, "n must");
    ASSERT_FAILS(akq_spectrum_density(s, 1, edges, NULL), AKQ_EINVAL, "density is NULL");
    ASSERT_FAILS(akq_spectrum_bins(s, 1, (double[]){-1, 1}, 0, &out), AKQ_EINVAL, "edge[0]");
    ASSERT_FAILS(akq_spectrum_bins(s, 1, (double[]){1, NAN}, 0, &out), AKQ_EINVAL, "edge[1]");
    ASSERT_FAILS(akq_spectrum_bins(s, 1, edges, NAN, &out), AKQ_EINVAL, "order");
    ASSERT_FAILS(akq_spectrum_bins(s, SIZE_MAX, edges, 0, &out), AKQ_EINVAL, "bins");
    ASSERT_FAILS(akq_spectrum_bins(s, 1, edges, 0, NULL), AKQ_EINVAL, "content is NULL");
    ASSERT_OK(akq_spectrum_density(s, 0, NULL, NULL));
    ASSERT_OK(akq_spectrum_bins(s, 0, NULL, 0, NULL));
    ck_assert(out == 7);
    ASSERT_FAILS(akq_spectrum_moment(s, INFINITY, &out), AKQ_EINVAL, "order");
    ck_assert(isnan(out));
    ASSERT_FAILS(akq_spectrum_moment(s, 1, NULL), AKQ_EINVAL, "moment is NULL");
    ASSERT_FAILS(akq_spectrum_error(NULL, &out, NULL), AKQ_EINVAL, "s is NULL");
    akq_spectrum_free(s);
}
END_TEST

SUITE(spectrum, ON_BEST_ISA) {
    tcase_add_test(tests, modes_add_up);
    tcase_add_test(tests, one_size_has_bins_but_no_density);
    tcase_add_test(tests, a_bin_is_uniform_in_the_logarithm);
    tcase_add_test(tests, bad_starts_are_refused);
    tcase_add_test(tests, bad_questions_are_refused);
}
