#include "modal/cell.h"

#include <string.h>

#include "core/status.h"

akq_status akqi_check_arrays(const akq_modal *plan, akqi_cells *cells) {
    AKQI_REQUIRE(cells->condition != NULL || plan->conditions == 0,
                 "condition is NULL, but the plan names %s", plan->condition[0].name);
    AKQI_REQUIRE(cells->size != NULL, "size is NULL");
    if (!plan->has_density) {
        cells->density = NULL;
    }
    return cells->density != NULL
               ? akqi_require_two_densities(plan->kernel, "a density for each mode")
               : AKQ_OK;
}

akq_status akqi_fail_in_cell(akq_status status, size_t c) {
    return AKQI_FAIL(status, "counting from 0, cell %zu: %s", c, akq_last_error());
}

static void update_kernel(akqi_cell *cell) {
    for (size_t t = 0; t < cell->kernel.term_count; t++) {
        if (cell->terms[t].entry != NULL) {
            akqi_term_update(&cell->terms[t]);
        }
    }
    akqi_kernel_gather_traits(&cell->kernel);
}

static akq_status set_condition(const akqi_condition *condition, double value, akqi_cell *cell) {
    if (condition->is_scale) {
        const double scale = value;
        AKQI_REQUIRE_NOT_NEGATIVE(scale);
        cell->scale = scale;
    }
    for (size_t t = 0; t < cell->kernel.term_count; t++) {
        const int slot = condition->slot[t];
        if (slot != AKQI_SLOTS) {
            AKQI_TRY(akqi_parameter_check(cell->terms[t].entry->parameters[slot], value));
            akqi_settings_choose(&cell->terms[t].settings, slot, value);
        }
    }
    return AKQ_OK;
}

static akq_status read_kernel(const akq_modal *plan, const akqi_cells *cells, size_t c,
                              akqi_cell *cell) {
    cell->kernel = *plan->kernel;
    cell->kernel.terms =
        memcpy(cell->terms, plan->kernel->terms, plan->kernel->term_count * sizeof(akqi_term));
    cell->kernel.scale = 1;
    cell->scale = plan->kernel->scale;
    for (size_t p = 0; p < plan->conditions; p++) {
        AKQI_TRY(set_condition(&plan->condition[p], cells->condition[p * cells->count + c], cell));
    }
    update_kernel(cell);
    return AKQ_OK;
}

void akqi_pair_modes(akqi_cell *cell, size_t i, size_t j) {
    if (!cell->has_densities) {
        return;
    }
    for (size_t t = 0; t < cell->kernel.term_count; t++) {
        akqi_term *term = &cell->terms[t];
        if (term->entry != NULL && term->entry->parameters[AKQI_DENSITY_W] != NULL) {
            akqi_settings_choose(&term->settings, AKQI_DENSITY, cell->density[i]);
            akqi_settings_choose(&term->settings, AKQI_DENSITY_W, cell->density[j]);
        }
    }
    update_kernel(cell);
}

static akq_status check_existence(const akqi_cell *cell, size_t i) {
    const akqi_traits *traits = &cell->kernel.traits;
    const double power = cell->least_order[i] + traits->axis_power;
    if (!traits->has_callback && cell->mode[i].small_power + power <= 0) {
        return AKQI_FAIL(AKQ_EDIVERGE,
                         "the rates diverge: the width is %g, and the integrand goes as the power "
                         "%g of the smallest volumes",
                         cell->dist[i].parameter[1], power);
    }
    return AKQ_OK;
}

static akq_status read_mode(const akq_modal *plan, const akqi_cells *cells, size_t c, size_t i,
                            akqi_cell *cell) {
    cell->dist[i] = akqi_dist_in_cell(plan, cells, i, c);
    if (akqi_check_dist("width", &cell->dist[i], &cell->mode[i]) != AKQ_OK) {
        akq_dist size_alone = plan->mode[i];
        size_alone.parameter[0] = cell->dist[i].parameter[0];
        (void)akqi_check_dist("size", &size_alone,
                              &cell->mode[i]); /* a failure takes the message */
        return AKQ_EINVAL;
    }
    if (cell->has_densities) {
        cell->density[i] = cells->density[i * cells->count + c];
        AKQI_TRY(akqi_parameter_check(&akqi_common_parameters[AKQI_DENSITY], cell->density[i]));
        akqi_pair_modes(cell, i, i);
        AKQI_TRY(akqi_kernel_check(&cell->kernel));
    }
    return check_existence(cell, i);
}

akq_status akqi_read_cell(const akq_modal *plan, const akqi_cells *cells, size_t c,
                          akqi_cell *cell) {
    AKQI_TRY(read_kernel(plan, cells, c, cell));
    cell->has_densities = cells->density != NULL;
    if (!cell->has_densities) {
        AKQI_TRY(akqi_kernel_check(&cell->kernel));
    }
    /* A mode that collects an earlier one enters φ with the power 0. */
    double least_order = 1;
    for (size_t k = 0; k < plan->orders; k++) {
        least_order = fmin(least_order, plan->order[k]);
    }
    for (size_t i = 0; i < plan->modes; i++) {
        cell->is_present[i] = cells->size[i * cells->count + c] != 0;
        if (!cell->is_present[i]) {
            continue;
        }
        cell->least_order[i] = least_order;
        least_order = 0;
        const akq_status status = read_mode(plan, cells, c, i, cell);
        if (status != AKQ_OK) {
            return AKQI_FAIL(status, "mode %zu: %s", i, akq_last_error());
        }
    }
    return AKQ_OK;
}
