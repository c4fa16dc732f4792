#include "support/field.h"

static bool has(const akq_kernel *kernel, const char *name) {
    for (size_t i = 0; akq_kernel_parameter(kernel, i) != NULL; i++) {
        if (strcmp(akq_kernel_parameter(kernel, i), name) == 0) {
            return true;
        }
    }
    return false;
}

void set_aerosol(field *f, akq_kernel *kernel) {
    const akq_dist lognormal = akq_lognormal(1e-7, 1.7);
    *f = (field){.kernel = kernel,
                 .modes = 2,
                 .orders = 3,
                 .range = {{lognormal, {10e-9, 80e-9}, {1.3, 2.3}},
                           {lognormal, {80e-9, 400e-9}, {1.3, 2.3}},
                           {lognormal, {1e-6, 4e-6}, {1.5, 2.2}}},
                 .order = {0, 2.0 / 3, 1},
                 .has_air = has(kernel, "pressure"),
                 .seed = 7};
    f->has_densities = has(kernel, "density_w") && akq_kernel_set(kernel, "density_w", 1) == AKQ_OK;
    ck_assert(!f->has_densities || akq_kernel_reset(kernel, "density_w") == AKQ_OK);
}

void set_cloud(field *f, akq_kernel *kernel) {
    set_aerosol(f, kernel);
    f->range[0] = (mode_range){akq_gamma(4e-15, 2), {5e-16, 3e-14}, {1, 6}};
    f->range[1] = (mode_range){akq_gamma(1e-11, 1), {5e-13, 5e-10}, {1, 3}};
}

void make_plan(field *f) {
    akq_dist mode[MOST_FIELD_MODES];
    for (size_t i = 0; i < f->modes; i++) {
        mode[i] = f->range[i].family;
    }
    akq_modal_free(f->plan);
    ASSERT_OK(akq_modal_new(f->kernel, f->modes, mode, f->orders, f->order,
                            f->has_air ? "temperature, Pressure" : "", &f->plan));
}

void draw_cells(field *f, size_t cells) {
    f->cells = cells;
    for (size_t c = 0; c < cells; c++) {
        f->condition[c] = uniform(&f->seed, 200, 310);
        f->condition[cells + c] = uniform(&f->seed, 1e4, 101300);
        for (size_t i = 0; i < f->modes; i++) {
            f->size[i * cells + c] =
                log_uniform(&f->seed, f->range[i].size[0], f->range[i].size[1]);
            f->width[i * cells + c] = uniform(&f->seed, f->range[i].width[0], f->range[i].width[1]);
            f->density[i * cells + c] = uniform(&f->seed, 1000, 2200);
        }
    }
}

akq_status run_field(field *f) {
    return akq_modal_rates(f->plan, f->cells, f->condition, f->size, f->width,
                           f->has_densities ? f->density : NULL, f->rate);
}

akq_status tune_field(field *f, double rtol, double *error) {
    return akq_modal_tune(f->plan, f->cells, f->condition, f->size, f->width,
                          f->has_densities ? f->density : NULL, rtol, error);
}

static double true_rate(field *f, size_t c, double order, size_t i, size_t j, double rtol) {
    const size_t pair[] = {i < j ? i : j, i < j ? j : i};
    akq_dist mode[2];
    for (size_t side = 0; side < 2; side++) {
        const size_t place = pair[side] * f->cells + c;
        if (f->size[place] == 0) {
            return 0;
        }
        mode[side] = f->range[pair[side]].family;
        mode[side].parameter[0] = f->size[place];
        mode[side].parameter[1] = f->width[place];
        if (f->has_densities) {
            ASSERT_OK(
                akq_kernel_set(f->kernel, side == 0 ? "density" : "density_w", f->density[place]));
        }
    }
    akq_result moment;
    ASSERT_OK(akq_collision_moment(f->kernel, mode[0], mode[1],
                                   i == j  ? AKQ_NET
                                   : i < j ? AKQ_LOSS
                                           : AKQ_GAIN,
                                   order, rtol, &moment));
    return (i == j ? 0.5 : i < j ? -1 : 1) * moment.value;
}

double cell_error(field *f, size_t c, double rtol) {
    if (f->has_air) {
        ASSERT_OK(akq_kernel_set(f->kernel, "temperature", f->condition[c]));
        ASSERT_OK(akq_kernel_set(f->kernel, "pressure", f->condition[f->cells + c]));
    }
    double worst = 0;
    for (size_t k = 0; k < f->orders; k++) {
        for (size_t pair = 0; pair < f->modes * f->modes; pair++) {
            const size_t i = pair / f->modes;
            const size_t j = pair % f->modes;
            const double rate = rate_of(f, k, i, j)[c];
            const bool mirrors = f->order[k] == 1 && j < i;
            const double truth =
                mirrors ? -rate_of(f, k, j, i)[c] : true_rate(f, c, f->order[k], i, j, rtol);
            ASSERT_THAT(mirrors || truth == 0 ? rate == truth : isfinite(rate),
                        "cell %zu: R_%g[%zu][%zu] is %g, not %g", c, f->order[k], i, j, rate,
                        truth);
            worst = truth != 0 ? fmax(worst, fabs(rate / truth - 1)) : worst;
        }
    }
    return worst;
}

double field_error(field *f, double rtol) {
    ASSERT_OK(run_field(f));
    double worst = 0;
    for (size_t c = 0; c < f->cells; c++) {
        worst = fmax(worst, cell_error(f, c, rtol));
    }
    return worst;
}

void free_field(field *f) {
    akq_modal_free(f->plan);
    akq_kernel_free(f->kernel);
    f->plan = NULL;
}
