/* Means and collision moments to a tolerance. */

#include "support/formulas.h"
#include "support/harness.h"
#include "support/partial_moments.h"
#include "support/shapes.h"

#define GAMMA(mean, shape) true, mean, shape, 0
#define LOGNORMAL(diameter, sigma_g) false, diameter, sigma_g, 0

/* Gauss-Legendre panels in ln v and ln w, in long double at two resolutions; good to 1e-14. For an
 * SI kernel c is density_w, or 0 to leave it. */
static const struct row {
    const char *name;
    double c;
    test_mode f, g;
    akq_change change;
    double order, value;
} rows[] = {
    {"sc", 3, {GAMMA(1e-24, 1)}, {GAMMA(1e-24, 1)}, AKQ_LOSS, 0, 6.8367983046245804e-24},
    {"fm", 3, {GAMMA(1, 0.8)}, {GAMMA(50, 4)}, AKQ_LOSS, 0, 3.9880365119115301e+01},
    {"sd",
     1,
     {LOGNORMAL(2e-05, 1.5)},
     {LOGNORMAL(3e-05, 1.3)},
     AKQ_LOSS,
     0,
     1.0484650017897022e-18},
    {"sd", 1.2, {GAMMA(1, 1)}, {GAMMA(1, 1)}, AKQ_LOSS, 0, 3.0850096222809116e+00},
    {"sc", 3, {GAMMA(1e-18, 900)}, {GAMMA(5e-18, 2)}, AKQ_LOSS, 0, 1.9160568982881064e-17},
    {"fuchs", 0, {GAMMA(1e-23, 1)}, {GAMMA(1e-23, 1)}, AKQ_LOSS, 0, 3.1857258456638447e-15},
    {"fuchs",
     0,
     {LOGNORMAL(3e-08, 1.7)},
     {LOGNORMAL(3e-08, 1.7)},
     AKQ_NET,
     2.0 / 3,
     -7.7953581392004958e-31},
    {"fuchs",
     1800,
     {LOGNORMAL(2e-08, 1.6)},
     {LOGNORMAL(2e-07, 1.8)},
     AKQ_LOSS,
     1,
     1.0107395313971449e-37},
    {"fuchs",
     0,
     {LOGNORMAL(2e-09, 1.2)},
     {LOGNORMAL(5e-06, 2.0)},
     AKQ_GAIN,
     2.0 / 3,
     2.8574064833988516e-32},
    {"harmonic",
     0,
     {LOGNORMAL(1e-07, 2.0)},
     {GAMMA(1e-21, 2)},
     AKQ_LOSS,
     0,
     1.9911655007805594e-15},
    {"settling",
     0,
     {LOGNORMAL(2e-06, 1.8)},
     {LOGNORMAL(2e-06, 1.8)},
     AKQ_NET,
     2,
     7.8226501783564976e-46},
    {"long", 0, {GAMMA(1e-13, 1)}, {GAMMA(1e-13, 1)}, AKQ_LOSS, 0, 3.8003795180569492e-10},
};

enum { FIRST_SI_ROW = 5 };

static void assert_encloses(const akq_result *result, long double truth, double rtol) {
    ASSERT_THAT(fabsl(result->value - truth) <= result->error &&
                    result->error <= 1.01 * rtol * fabsl(truth),
                "at rtol %g: %.17g ± %g, and should be %.17Lg", rtol, result->value, result->error,
                truth);
}

static void check_row(const akq_kernel *kernel, const struct row *row) {
    static const double tolerances[] = {1e-3, 1e-6, 1e-9, 1e-12};
    for (size_t i = 0; i < COUNT(tolerances); i++) {
        akq_result result;
        ASSERT_OK(akq_collision_moment(kernel, dist_of(row->f), dist_of(row->g), row->change,
                                       row->order, tolerances[i], &result));
        assert_encloses(&result, row->value, tolerances[i]);
    }
}

static akq_kernel *catalog_kernel_of(const struct row *row) {
    akq_kernel *kernel = named_kernel(row->name);
    if (row->c > 3) {
        ASSERT_OK(akq_kernel_set(kernel, "density_w", row->c));
    }
    return kernel;
}

START_TEST(reference_values_by_catalog) {
    akq_kernel *kernel = catalog_kernel_of(&rows[_i]);
    check_row(kernel, &rows[_i]);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(reference_values_by_callback) {
    akq_kernel *named = catalog_kernel_of(&rows[_i]);
    textbook book = textbook_of(rows[_i].name, named);
    shape form = {rows[_i].name, rows[_i].c};
    akq_kernel *kernel = _i < FIRST_SI_ROW ? callback_kernel(shape_callback, &form)
                                           : callback_kernel(textbook_callback, &book);
    check_row(kernel, &rows[_i]);
    akq_kernel_free(kernel);
    akq_kernel_free(named);
}
END_TEST

static double separated_fm(double v, double w, void *data) {
    (void)data;
    return pow(cbrt(v) + cbrt(w), 2) * (1 / sqrt(v) + 1 / sqrt(w));
}

/* Table BM0 of coags.f in CMAQ, which is good to 1e-8. */
START_TEST(cmaq_correction_factors) {
    static const double table[][2] = {
        {1.5, 0.766430744}, {2, 0.861679526}, {2.5, 0.936578814}, {3, 0.975646823}};
    shape form = {"fm", 3};
    akq_kernel *fm = callback_kernel(shape_callback, &form);
    akq_kernel *separated = callback_kernel(separated_fm, NULL);
    for (size_t i = 0; i < COUNT(table); i++) {
        const akq_dist f = akq_lognormal(1e-8, table[i][0]);
        akq_result above;
        akq_result below;
        ASSERT_OK(akq_mean(fm, f, f, 1e-11, &above));
        ASSERT_OK(akq_mean(separated, f, f, 1e-11, &below));
        ASSERT_CLOSE(above.value / below.value, table[i][1], 1e-8);
    }
    akq_kernel_free(fm);
    akq_kernel_free(separated);
}
END_TEST

typedef struct change_of {
    akq_change change;
    long double order;
} change_of;

/* φ times a smooth kernel. Where the volumes are far apart, the binomial series stands in. */
static double with_phi(double v, double w, void *data) {
    const change_of *asked = data;
    const long double k = asked->order;
    const long double base = asked->change == AKQ_GAIN ? w : fmax(v, w);
    const long double added = asked->change == AKQ_GAIN ? v : fmin(v, w);
    const long double growth = powl(base, k) * expm1l(k * log1pl(added / base));
    return (double)((growth - (asked->change == AKQ_NET ? powl(added, k) : 0)) *
                    ((long double)v + w));
}

START_TEST(gain_and_net_of_any_order) {
    static const double orders[] = {-0.4, 0.001, 2.0 / 3, 1.01, 2, 3.5};
    const akq_dist modes[] = {akq_gamma(1e-24, 0.9), akq_lognormal(1e-8, 1.9),
                              akq_lognormal(2e-4, 1.3), akq_gamma(1e-12, 30)};
    akq_kernel *additive = named_kernel("additive");
    change_of asked = {_i % 2 == 0 ? AKQ_GAIN : AKQ_NET, orders[_i / 2]};
    akq_kernel *whole = callback_kernel(with_phi, &asked);
    for (size_t i = 0; i < 6; i++) {
        const akq_dist f = modes[i % 4];
        const akq_dist g = modes[(i * i + i / 2) % 4];
        akq_result moment;
        akq_result mean;
        ASSERT_OK(
            akq_collision_moment(additive, f, g, asked.change, orders[_i / 2], 1e-12, &moment));
        ASSERT_OK(akq_mean(whole, f, g, 1e-12, &mean));
        ASSERT_CLOSE(moment.value, mean.value, (moment.error + mean.error) / fabs(mean.value));
    }
    akq_kernel_free(additive);
    akq_kernel_free(whole);
}
END_TEST

START_TEST(whole_orders_reduce) {
    akq_kernel *kernel = named_kernel("constant");
    const akq_dist f = akq_exponential(3);
    const akq_dist g = akq_gamma(5, 2);
    static const double expected[3][3] = {{1, 3, 18}, {0, 3, 48}, {-1, 0, 30}};
    for (int change = 0; change < 3; change++) {
        for (int order = 0; order < 3; order++) {
            akq_result result;
            ASSERT_OK(
                akq_collision_moment(kernel, f, g, (akq_change)change, order, 1e-12, &result));
            assert_encloses(&result, expected[change][order], 1e-12);
        }
    }
    akq_kernel_free(kernel);
}
END_TEST

static akq_status mean_of_shape(shape form, akq_dist f, double rtol, akq_result *mean) {
    akq_kernel *kernel = callback_kernel(shape_callback, &form);
    const akq_status status = akq_mean(kernel, f, f, rtol, mean);
    akq_kernel_free(kernel);
    return status;
}

START_TEST(slow_tails_and_singular_diagonals) {
    const struct {
        shape form;
        double gamma_shape, rtol;
        long double mean;
    } cases[] = {
        {{"power", -0.9}, 1, 1e-12, 2 * tgammal(1 + (long double)-0.9)},
        {{"power", -0.29},
         0.3,
         1e-9,
         2 * tgammal((long double)0.3 - 0.29) / tgammal(0.3) * powl(0.3, 0.29)},
        {{"power", -2.9}, 3, 1e-11, tgammal(3 + (long double)-2.9) * powl(3, 2.9)},
        {{"power", 40}, 1, 1e-12, 2 * tgammal(41)},
        {{"total", -1.9}, 1, 1e-10, tgammal(2 + (long double)-1.9)},
        {{"rise", 0.9}, 1, 1e-12, 1 / (1 - (long double)0.9)},
        {{"cusp", 0.5}, 1, 1e-12, tgammal(1.5L)},
        {{"log", 2}, 1, 1e-12, acosl(-1) * acosl(-1) / 3},
        {{"hole", 0}, 1, 1e-12, 2},
        {{"max", 1}, 0.01, 1e-9, 1 + tgammal(0.51L) / tgammal(1.01L) / tgammal(0.5L)},
        {{"below", 1e-40}, 1, 1e-6, 1e-40},
    };
    akq_result mean;
    const akq_status status =
        mean_of_shape(cases[_i].form, akq_gamma(1, cases[_i].gamma_shape), cases[_i].rtol, &mean);
    ASSERT_OK(status);
    assert_encloses(&mean, cases[_i].mean, cases[_i].rtol);
}
END_TEST

/* The difference of two exponential volumes is exponential too. */
START_TEST(a_pole_that_rounding_blurs_keeps_a_true_error) {
    akq_result mean;
    ASSERT_FAILS(mean_of_shape((shape){"cusp", -0.5}, akq_exponential(1), 1e-10, &mean), AKQ_ETOL,
                 "rtol");
    ck_assert(fabs(mean.value - tgamma(0.5)) <= mean.error && mean.error < 1e-5);
}
END_TEST

START_TEST(divergence_is_never_a_number) {
    const struct {
        shape form;
        akq_dist f;
    } cases[] = {
        {{"power", -1.2}, akq_exponential(1e-20)},
        {{"power", -1}, akq_exponential(1)},
        {{"fm", 3}, akq_gamma(1, 0.4)},
        {{"fm", 3}, akq_gamma(1e-25, 0.5)},
        {{"total", -2.1}, akq_exponential(1)},
        {{"cusp", -1}, akq_lognormal(1, 2)},
        {{"cusp", -1}, akq_exponential(1)},
        {{"rise", 1.1}, akq_exponential(1)},
        {{"rise", 1}, akq_exponential(1)},
        {{"rise", 1e-4}, akq_lognormal(1, 1.5)},
        {{"faint", 1e-20}, akq_exponential(1)},
        {{"lopsided", -6}, akq_gamma(1, 5)},
    };
    akq_result mean;
    ASSERT_FAILS(mean_of_shape(cases[_i].form, cases[_i].f, 1e-3, &mean), AKQ_EDIVERGE, "diverges");
    ASSERT_FAILS(mean_of_shape(cases[_i].form, cases[_i].f, 1e-12, &mean), AKQ_EDIVERGE,
                 "diverges");
    ck_assert(isnan(mean.value) && isnan(mean.error));
}
END_TEST

START_TEST(the_catalog_knows_what_exists) {
    akq_kernel *kernel = named_kernel("fm");
    const akq_dist f = akq_gamma(1, 0.4);
    const akq_dist g = akq_exponential(1);
    akq_result result;
    ASSERT_FAILS(akq_mean(kernel, g, f, 1e-6, &result), AKQ_EDIVERGE, "g has shape 0.4");
    ASSERT_OK(akq_collision_moment(kernel, f, g, AKQ_GAIN, 0.5, 1e-12, &result));
    akq_kernel_free(kernel);

    kernel = named_kernel("product");
    ASSERT_OK(akq_collision_moment(kernel, g, g, AKQ_LOSS, -1.5, 1e-12, &result));
    assert_encloses(&result, tgammal(0.5L), 1e-12);
    const akq_dist tiny = akq_exponential(1e-200);
    ASSERT_FAILS(akq_mean(kernel, tiny, tiny, 1e-6, &result), AKQ_ERANGE, "underflows");
    const akq_dist huge = akq_exponential(1e200);
    ASSERT_FAILS(akq_mean(kernel, huge, huge, 1e-6, &result), AKQ_ERANGE, "overflows");
    ASSERT_FAILS(akq_collision_moment(kernel, huge, g, AKQ_LOSS, 2, 1e-6, &result), AKQ_ERANGE,
                 "no double");
    ASSERT_OK(akq_kernel_set(kernel, "scale", 0));
    ASSERT_OK(akq_mean(kernel, g, g, 1e-6, &result));
    ck_assert(result.value == 0 && result.error == 0);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(one_size_is_a_mode) {
    akq_kernel *kernel = named_kernel("settling");
    const textbook book = textbook_of("settling", kernel);
    const akq_dist small = akq_lognormal(1e-6, 1);
    const akq_dist large = akq_lognormal(2e-6, 1);
    const long double volume = acosl(-1) / 6 * 1e-6 * 1e-6 * 1e-6;
    akq_result result;
    ASSERT_OK(akq_mean(kernel, small, large, 1e-13, &result));
    assert_encloses(&result, textbook_value(&book, volume, 8 * volume), 1e-13);
    ASSERT_OK(akq_mean(kernel, small, akq_lognormal(2e-6, 1 + 1e-9), 1e-12, &result));
    assert_encloses(&result, textbook_value(&book, volume, 8 * volume), 1e-12);
    ASSERT_OK(akq_mean(kernel, small, small, 1e-13, &result));
    ck_assert_double_eq(result.value, 0);
    akq_kernel_free(kernel);
}
END_TEST

static double bounded_table(double v, double w, void *limits) {
    const double *range = limits;
    return fmin(v, w) < range[0] || fmax(v, w) > range[1] ? range[2] : v + w;
}

START_TEST(failed_values_count_where_they_matter) {
    double limits[3] = {1e-40, 300, _i == 0 ? NAN : INFINITY};
    akq_kernel *kernel = callback_kernel(bounded_table, limits);
    const akq_dist f = akq_exponential(1);
    akq_result result;
    ASSERT_OK(akq_mean(kernel, f, f, 1e-12, &result));
    assert_encloses(&result, 2, 1e-12);
    static const double narrow[][2] = {{1e-40, 9}, {1e-40, 2}, {1e-4, 300}, {0.5, 300}, {2, 300}};
    for (size_t i = 0; i < COUNT(narrow); i++) {
        memcpy(limits, narrow[i], sizeof narrow[i]);
        ASSERT_FAILS(akq_mean(kernel, f, f, 1e-9, &result), AKQ_ENONFINITE, "at v = ");
    }
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(a_false_symmetry_is_found) {
    shape form = {"lopsided", 0.501};
    akq_kernel *kernel = callback_kernel(shape_callback, &form);
    ASSERT_OK(akq_kernel_declare_symmetric(kernel));
    akq_result result;
    ASSERT_FAILS(akq_mean(kernel, akq_exponential(1), akq_exponential(1), 1e-6, &result),
                 AKQ_EPROPERTY, "declared symmetric");
    akq_kernel_free(kernel);
}
END_TEST

SUITE(moments, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, reference_values_by_catalog, 0, 3);
    tcase_add_loop_test(tests, reference_values_by_catalog, 4, COUNT(rows));
    add_long_loop(tests, gain_and_net_of_any_order, 0, 12);
    tcase_add_test(tests, whole_orders_reduce);
    tcase_add_test(tests, the_catalog_knows_what_exists);
    tcase_add_test(tests, one_size_is_a_mode);
}

SUITE(moments_by_callback, ON_BEST_ISA) {
    add_long_loop(tests, reference_values_by_callback, 0, COUNT(rows));
    add_long_loop(tests, slow_tails_and_singular_diagonals, 0, 11);
    tcase_add_loop_test(tests, divergence_is_never_a_number, 0, 12);
    tcase_add_test(tests, a_pole_that_rounding_blurs_keeps_a_true_error);
    tcase_add_loop_test(tests, failed_values_count_where_they_matter, 0, 2);
    tcase_add_test(tests, cmaq_correction_factors);
    tcase_add_test(tests, a_false_symmetry_is_found);
}
