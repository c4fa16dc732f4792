/* The rates of a plan as it is made, against closed forms, the adaptive moments and CMAQ. */
#include "support/field.h"
#include "support/formulas.h"

static field f;

static double moment_of(akq_dist mode, double order) {
    double moment = 0;
    ASSERT_OK(akq_dist_moment(mode, order, &moment));
    return moment;
}

/* E[v^a w^b (v + w)]. */
static double additive_moment(akq_dist v, double a, akq_dist w, double b) {
    return moment_of(v, a + 1) * moment_of(w, b) + moment_of(v, a) * moment_of(w, b + 1);
}

/* At whole orders the binomial theorem gives every rate of the additive kernel. */
static double additive_rate(const akq_dist *mode, int order, size_t i, size_t j) {
    const akq_dist v = mode[i < j ? i : j];
    const akq_dist w = mode[i < j ? j : i];
    if (i < j || order == 0) {
        return (i < j ? -1 : i == j ? -0.5 : 0) * additive_moment(v, order, w, 0);
    }
    double sum = 0;
    double binomial = 1;
    for (int a = 1; a <= (i == j ? order - 1 : order); a++) {
        binomial *= (double)(order - a + 1) / a;
        sum += binomial * additive_moment(v, a, w, order - a);
    }
    return i == j ? sum / 2 : sum;
}

/* Sixteen modes in no order, lognormal alone or of every family, and eight orders. */
START_TEST(the_largest_plan_has_its_closed_forms) {
    enum { MODES = 16, ORDERS = 8 };
    const double order[ORDERS] = {0, 1, 2, 3, 4, 2, 1, 0};
    akq_dist mode[MODES];
    double size[MODES];
    uint64_t seed = 1;
    for (size_t i = 0; i < MODES; i++) {
        const double d = log_uniform(&seed, 1e-8, 1e-5);
        const akq_dist any[] = {akq_lognormal(d, i == 4 ? 1 : uniform(&seed, 1, 2.2)),
                                akq_gamma(d * d * d, 0.3 + (double)i), akq_gamma_diameter(d, 1),
                                akq_generalized_gamma(d * d * d, 2, 2.5)};
        mode[i] = any[_i == 0 ? 0 : i % COUNT(any)];
        size[i] = mode[i].parameter[0];
    }
    akq_kernel *kernel = named_kernel("additive");
    akq_modal *plan = NULL;
    ASSERT_OK(akq_modal_new(kernel, MODES, mode, ORDERS, order, "", &plan));
    akq_kernel_free(kernel);
    static double rate[ORDERS][MODES][MODES];
    ASSERT_OK(akq_modal_rates(plan, 1, NULL, size, NULL, &(double){NAN}, &rate[0][0][0]));
    for (size_t k = 0; k < ORDERS; k++) {
        for (size_t i = 0; i < (size_t)MODES * MODES; i++) {
            ASSERT_CLOSE(rate[k][i / MODES][i % MODES],
                         additive_rate(mode, (int)order[k], i / MODES, i % MODES), 1e-3);
        }
    }
    akq_modal_free(plan);
}
END_TEST

START_TEST(brownian_kernels_hold_their_promise) {
    const char *const names[] = {"fuchs", "harmonic", "continuum", "free_molecule"};
    set_aerosol(&f, named_kernel(names[_i]));
    f.range[0] = f.range[1] = (mode_range){f.range[0].family, {3e-9, 1e-5}, {1, 2.3}};
    f.orders = 4;
    f.order[3] = 0.1 + 0.29 * _i;
    make_plan(&f);
    draw_cells(&f, is_thinned() ? 9 : 90);
    for (size_t i = 0; i < 2 * f.cells; i += 2) {
        f.width[i] = i % 7 == 0 ? 1 : 2.3;
    }
    ASSERT_BELOW(field_error(&f, 1e-6), 2e-4);
    free_field(&f);
}
END_TEST

START_TEST(every_kernel_of_the_catalog) {
    (_i % 2 == 0 ? set_aerosol : set_cloud)(&f, named_kernel(akq_catalog_name((size_t)_i / 2)));
    f.order[1] = _i % 2 == 0 ? 2.0 / 3 : 2;
    make_plan(&f);
    draw_cells(&f, 1);
    ASSERT_BELOW(field_error(&f, 1e-4), 1e-3);
    free_field(&f);
}
END_TEST

/* ((a + b)·c + (d + e)·f)·2 needs three levels of tiles. */
START_TEST(sums_and_products_of_the_catalog) {
    akq_kernel *part[] = {
        sum_of(named_kernel("fuchs"), named_kernel("laminar_shear")), named_kernel("cr"),
        sum_of(named_kernel("harmonic"), named_kernel("free_molecule")), named_kernel("constant")};
    akq_kernel *product[2];
    for (size_t i = 0; i < 2; i++) {
        ASSERT_OK(akq_kernel_set(part[2 * i + 1], "scale", 0.3 + (double)i));
        ASSERT_OK(akq_kernel_new_product(part[2 * i + 1], part[2 * i], &product[i]));
        akq_kernel_free(part[2 * i]);
        akq_kernel_free(part[2 * i + 1]);
    }
    set_aerosol(&f, sum_of(product[0], product[1]));
    ASSERT_OK(akq_kernel_set(f.kernel, "scale", 2));
    f.modes = 3;
    make_plan(&f);
    draw_cells(&f, 3);
    ASSERT_BELOW(field_error(&f, 1e-6), 1e-3);
    free_field(&f);
}
END_TEST

static double above_band(double v, double w, void *data) {
    (void)data;
    return v + w - 1.001e-14;
}

static double below_band(double v, double w, void *data) {
    (void)data;
    return v + w - 1e-14;
}

/* Not symmetric, with a jump on a ratio and a band that no node would meet. */
static double stepped(double v, double w, void *data) {
    return (w > 5 * v ? 3 : 1) +
           (below_band(v, w, data) > 0 && above_band(v, w, data) < 0 ? 500 * v / (v + w) : 0);
}

START_TEST(declared_ratios_and_edges_are_cut_at) {
    set_cloud(&f, callback_kernel(stepped, NULL));
    f.range[0].width[0] = 2;
    f.range[1] = f.range[0];
    ASSERT_OK(akq_kernel_declare_ratio_break(f.kernel, 5));
    ASSERT_OK(akq_kernel_declare_edge(f.kernel, above_band, NULL));
    ASSERT_OK(akq_kernel_declare_edge(f.kernel, below_band, NULL));
    make_plan(&f);
    draw_cells(&f, 3);
    ASSERT_BELOW(field_error(&f, 1e-5), 1e-3);
    free_field(&f);
}
END_TEST

START_TEST(conditions_and_defaults_mean_the_same) {
    akq_kernel *kernel = named_kernel("fuchs");
    const akq_dist mode[] = {akq_lognormal(2e-8, 1.6), akq_lognormal(2e-7, _i == 0 ? 1.8 : 3)};
    const double size[] = {3e-8, 1e-7};
    akq_modal *plans[2];
    ASSERT_OK(akq_kernel_set(kernel, "scale", 7));
    ASSERT_OK(
        akq_modal_new(kernel, 2, mode, 1, &(double){0.5}, " Scale,viscosity  density ", &plans[0]));
    const char *const names[] = {"scale", "viscosity", "density", "density_w"};
    const double values[] = {3, 3e-5, 1800, 5};
    for (size_t i = 0; i < COUNT(names); i++) {
        ASSERT_OK(akq_kernel_set(kernel, names[i], values[i]));
    }
    ASSERT_OK(akq_modal_new(kernel, 2, mode, 1, &(double){0.5}, "", &plans[1]));
    double rate[3][4];
    ASSERT_OK(akq_modal_rates(plans[0], 1, values, size, NULL, NULL, rate[0]));
    ASSERT_OK(akq_modal_rates(plans[1], 1, NULL, size, NULL, NULL, rate[1]));
    ASSERT_OK(akq_modal_rates(plans[1], 1, NULL, size, (double[]){1.6, mode[1].parameter[1]},
                              (double[]){1800, 1800}, rate[2]));
    for (size_t i = 0; i < 4; i++) {
        ASSERT_CLOSE(rate[0][i], rate[1][i], 1e-14);
        ASSERT_CLOSE(rate[2][i], rate[1][i], 1e-14);
    }
    akq_modal_free(plans[0]);
    akq_modal_free(plans[1]);
    akq_kernel_free(kernel);
}
END_TEST

/* Results of `getcoags` in the US EPA's CMAQ, whose physics differs by about 15 %. Each row has the
 * temperature, the pressure, two diameters, two σg, two densities, and qn11, qn22, qn12 and qv12.
 */
START_TEST(signs_and_halves_are_those_of_cmaq) {
    static const double cmaq[][12] = {{283, 96700, 1.28e-08, 3.36e-07, 1.36, 2.2, 2000, 1310,
                                       7.524e-16, 8.356e-16, 8.348e-14, 1.584e-37},
                                      {266, 46300, 1.9e-08, 3.05e-07, 2.3, 2.17, 2190, 1320,
                                       3.021e-15, 1.233e-15, 1.712e-13, 7.496e-37},
                                      {205, 13100, 1.29e-08, 1.05e-07, 1.63, 1.94, 1800, 1600,
                                       1.057e-15, 2.587e-15, 4.395e-14, 9.447e-38},
                                      {277, 49600, 6.49e-08, 2.35e-07, 1.46, 1.44, 1940, 1670,
                                       1.105e-15, 6.917e-16, 4.473e-15, 1.330e-36},
                                      {205, 62000, 1.99e-08, 9.8e-08, 2.27, 1.85, 1230, 1670,
                                       2.873e-15, 1.018e-15, 1.910e-14, 4.299e-37},
                                      {203, 75500, 1.2e-08, 1.26e-07, 1.4, 1.83, 1950, 1360,
                                       6.812e-16, 8.105e-16, 2.246e-14, 3.636e-38},
                                      {274, 21600, 5.25e-08, 9.13e-08, 1.81, 2.08, 1740, 1320,
                                       2.225e-15, 3.370e-15, 7.420e-15, 4.457e-36},
                                      {213, 36300, 1.22e-08, 2.41e-07, 1.95, 1.68, 1140, 2050,
                                       1.829e-15, 7.827e-16, 1.286e-13, 1.732e-37}};
    set_aerosol(&f, named_kernel("fuchs"));
    make_plan(&f);
    f.cells = COUNT(cmaq);
    double *const inputs[] = {f.condition, f.size, f.width, f.density};
    for (size_t i = 0; i < 8 * f.cells; i++) {
        inputs[i / f.cells / 2][i % (2 * f.cells)] = cmaq[i % f.cells][i / f.cells];
    }
    ASSERT_OK(run_field(&f));
    for (size_t c = 0; c < f.cells; c++) {
        ASSERT_CLOSE(-rate_of(&f, 0, 0, 0)[c], cmaq[c][8], 0.35);
        ASSERT_CLOSE(-rate_of(&f, 0, 1, 1)[c], cmaq[c][9], 0.35);
        ASSERT_CLOSE(-rate_of(&f, 0, 0, 1)[c], cmaq[c][10], 0.35);
        ASSERT_CLOSE(6 / acos(-1) * rate_of(&f, 2, 1, 0)[c], cmaq[c][11], 0.35);
    }
    free_field(&f);
}
END_TEST

SUITE(modal_rates, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, the_largest_plan_has_its_closed_forms, 0, 2);
    tcase_add_loop_test(tests, brownian_kernels_hold_their_promise, 0, 4);
    tcase_add_test(tests, sums_and_products_of_the_catalog);
    tcase_add_loop_test(tests, conditions_and_defaults_mean_the_same, 0, 2);
    tcase_add_test(tests, signs_and_halves_are_those_of_cmaq);
}

SUITE(modal_kernels, ON_BEST_ISA) {
    add_long_loop(tests, every_kernel_of_the_catalog, 0, 2 * catalog_size());
    tcase_add_test(tests, declared_ratios_and_edges_are_cut_at);
}
