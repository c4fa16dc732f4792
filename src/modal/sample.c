#include "modal/sample.h"

#include <stdlib.h>

#include "akquad/average.h"
#include "core/status.h"
#include "modal/cell.h"

/* The true rates are asked for this share of the tolerance, within what the integrators reach. */
#define TRUTH_SHARE 0.02
#define FINEST_TRUTH 1e-13

/* With 96 corners, one with any three given inputs at given ends is missing 3 times in a million.
 */
enum { DRAWN_CELLS = 192 };

void akqi_sample_free(akqi_sample *sample) {
    free(sample->memory);
    *sample = (akqi_sample){0};
}

/* The rates and the truth come first in the memory, and *inputs follows them. */
static akq_status allocate(const akq_modal *plan, size_t cells, size_t inputs_a_cell,
                           akqi_sample *sample, double **inputs) {
    const size_t rates = cells * akqi_rates_a_cell(plan);
    double *memory = malloc((2 * rates + cells * inputs_a_cell + 1) * sizeof *memory);
    if (memory == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for the rates of %zu cells", cells);
    }
    *sample = (akqi_sample){
        .cells = {.count = cells, .rate = memory}, .truth = memory + rates, .memory = memory};
    *inputs = memory + 2 * rates;
    return AKQ_OK;
}

/* R_k[i][j] of a cell whose kernel has the densities of that pair. */
static akq_status true_rate(const akqi_cell *cell, double order, size_t i, size_t j, double rtol,
                            akqi_sample *sample, double *rate) {
    const akq_change change = i == j ? AKQ_NET : i < j ? AKQ_LOSS : AKQ_GAIN;
    akq_result moment;
    const akq_status status =
        akq_collision_moment(&cell->kernel, cell->dist[i < j ? i : j], cell->dist[i < j ? j : i],
                             change, order, rtol, &moment);
    AKQI_TRY(status == AKQ_ETOL && isfinite(moment.error) ? AKQ_OK : status);
    if (status == AKQ_ETOL) {
        sample->doubt = fmax(sample->doubt, moment.error / fabs(moment.value));
    }
    *rate = (i == j ? 0.5 : i < j ? -1 : 1) * moment.value;
    return AKQ_OK;
}

static akq_status find_truth(const akq_modal *plan, size_t c, double rtol, akqi_sample *sample) {
    akqi_cells truth = sample->cells;
    truth.rate = sample->truth;
    akqi_cell cell;
    AKQI_TRY(akqi_read_cell(plan, &sample->cells, c, &cell));
    cell.kernel.scale = cell.scale;
    const double aim = fmax(TRUTH_SHARE * fmin(rtol, 1e-2), FINEST_TRUTH);
    for (size_t i = 0; i < plan->modes; i++) {
        for (size_t j = 0; j < plan->modes; j++) {
            const bool collide = cell.is_present[i] && cell.is_present[j];
            if (collide) {
                akqi_pair_modes(&cell, i < j ? i : j, i < j ? j : i);
            }
            for (size_t k = 0; k < plan->orders; k++) {
                double *rate = akqi_rates_at(plan, &truth, k, i, j) + c;
                *rate = j < i && plan->order[k] == 1 ? -akqi_rates_at(plan, &truth, k, j, i)[c] : 0;
                if (collide && (j >= i || plan->order[k] != 1)) {
                    AKQI_TRY(true_rate(&cell, plan->order[k], i, j, aim, sample, rate));
                }
            }
        }
    }
    return AKQ_OK;
}

akq_status akqi_sample_given(const akq_modal *plan, const akqi_cells *given, double rtol,
                             akqi_sample *sample) {
    for (size_t c = 0; c < given->count; c++) {
        akqi_cell cell;
        const akq_status status = akqi_read_cell(plan, given, c, &cell);
        AKQI_TRY(status == AKQ_OK ? status : akqi_fail_in_cell(status, c));
    }
    double *unused = NULL;
    AKQI_TRY(allocate(plan, given->count, 0, sample, &unused));
    double *const rate = sample->cells.rate;
    sample->cells = *given;
    sample->cells.rate = rate;
    for (size_t c = 0; c < given->count; c++) {
        const akq_status status = find_truth(plan, c, rtol, sample);
        AKQI_TRY(status == AKQ_OK ? status : akqi_fail_in_cell(status, c));
    }
    return AKQ_OK;
}

/* The range of one input over the cells in which `size`, if it is given, is not 0. A 0 is kept
 * apart from the other values. If there are none, it is `otherwise`. */
static akqi_bounds bounds_of(size_t count, const double *value, const double *size,
                             double otherwise) {
    akqi_bounds bounds = {INFINITY, -INFINITY, false};
    for (size_t c = 0; value != NULL && c < count; c++) {
        if (size != NULL && size[c] == 0) {
            continue;
        }
        bounds.takes_zero = bounds.takes_zero || value[c] == 0;
        if (value[c] != 0) {
            bounds = (akqi_bounds){fmin(bounds.least, value[c]), fmax(bounds.most, value[c]),
                                   bounds.takes_zero};
        }
    }
    return bounds.least <= bounds.most ? bounds
                                       : (akqi_bounds){otherwise, otherwise, bounds.takes_zero};
}

/* Moves each end of a positive range out by a share of its width in the logarithm and by a factor,
 * but not past `valid`. */
static akqi_bounds widened(akqi_bounds bounds, double share, double factor, akqi_bounds valid) {
    if (bounds.least > 0) {
        factor *= pow(bounds.most / bounds.least, share);
        bounds.least = fmax(bounds.least / factor, fmin(valid.least, bounds.least));
        bounds.most = fmin(bounds.most * factor, fmax(valid.most, bounds.most));
    }
    return bounds;
}

/* A further cell from the same ranges falls outside those of n cells by about 1/n of their width.
 * The factors were tuned so that a rule for `fuchs` that passes at degree 1 mostly passes at
 * degree 2. */
void akqi_domain_of(const akq_modal *plan, const akqi_cells *given, int degree,
                    akqi_domain *domain) {
    static const double size_factor[] = {1, 1.05, 3};
    static const double other_factor[] = {1, 1.01, 1.3};
    const size_t n = given->count;
    const double share = degree > 0 ? fmin(4 / (double)n, 0.25) : 0;
    const akqi_bounds positive = {0, INFINITY, false};
    for (size_t p = 0; p < plan->conditions; p++) {
        const akqi_bounds seen = bounds_of(n, given->condition + p * n, NULL, 0);
        domain->condition[p] =
            widened(seen, share, other_factor[degree], plan->condition[p].moderate);
    }
    double density = 1;
    if (plan->has_density) {
        (void)akq_kernel_get(plan->kernel, "density", &density);
    }
    for (size_t i = 0; i < plan->modes; i++) {
        const double *size = given->size + i * n;
        const akq_dist *f = &plan->mode[i];
        const akqi_bounds widths =
            bounds_of(n, given->width != NULL ? given->width + i * n : NULL, size, f->parameter[1]);
        const akqi_bounds densities =
            bounds_of(n, given->density != NULL ? given->density + i * n : NULL, size, density);
        const akqi_bounds valid_widths = {
            plan->family[i] != NULL ? plan->family[i]->least_width : 0, INFINITY, false};
        domain->size[i] = widened(bounds_of(n, size, NULL, f->parameter[0]), share,
                                  size_factor[degree], positive);
        domain->size[i].takes_zero = true;
        domain->width[i] = widened(widths, share, 1, valid_widths);
        domain->density[i] = widened(densities, share, other_factor[degree], positive);
        if (degree == 2 && plan->family[i] != NULL) {
            domain->width[i].least = valid_widths.least;
        }
    }
}

/* Knuth's 64-bit linear congruential generator. */
static double next_uniform(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

static void draw(akqi_bounds bounds, bool draws_zero, uint64_t *state, double *value) {
    for (size_t c = 0; c < DRAWN_CELLS; c++) {
        const double u = c % 2 == 0 ? floor(2 * next_uniform(state)) : next_uniform(state);
        const double x = bounds.least > 0 ? bounds.least * pow(bounds.most / bounds.least, u)
                                          : bounds.least + u * (bounds.most - bounds.least);
        value[c] = draws_zero && next_uniform(state) < 0.125
                       ? 0
                       : fmin(fmax(x, bounds.least), bounds.most);
    }
}

akq_status akqi_sample_domain(const akq_modal *plan, const akqi_domain *domain, bool has_densities,
                              double rtol, akqi_sample *sample, bool *is_whole) {
    double *condition = NULL;
    AKQI_TRY(allocate(plan, DRAWN_CELLS, plan->conditions + 3 * plan->modes, sample, &condition));
    double *size = condition + plan->conditions * DRAWN_CELLS;
    double *width = size + plan->modes * DRAWN_CELLS;
    double *density = width + plan->modes * DRAWN_CELLS;
    sample->cells = (akqi_cells){
        DRAWN_CELLS, condition, size, width, has_densities ? density : NULL, sample->cells.rate};
    uint64_t state = 1;
    for (size_t p = 0; p < plan->conditions; p++) {
        draw(domain->condition[p], domain->condition[p].takes_zero, &state,
             condition + p * DRAWN_CELLS);
    }
    for (size_t i = 0; i < plan->modes; i++) {
        draw(domain->size[i], false, &state, size + i * DRAWN_CELLS);
        draw(domain->width[i], false, &state, width + i * DRAWN_CELLS);
        draw(domain->density[i], false, &state, density + i * DRAWN_CELLS);
    }
    *is_whole = true;
    for (size_t c = 0; c < DRAWN_CELLS; c++) {
        const akq_status status = find_truth(plan, c, rtol, sample);
        if (status == AKQ_EABORT || status == AKQ_ENOMEM || status == AKQ_ELAPACK) {
            return status;
        }
        for (size_t r = 0; status != AKQ_OK && r < akqi_rates_a_cell(plan); r++) {
            sample->truth[r * DRAWN_CELLS + c] = NAN;
            *is_whole = false;
        }
    }
    return AKQ_OK;
}

akq_status akqi_sample_error(const akq_modal *plan, const akqi_sample *sample, size_t first,
                             size_t end, double *error, size_t *work) {
    const akq_status status = akqi_modal_run(plan, &sample->cells, first, end, work);
    *error = 0;
    for (size_t r = 0; r < akqi_rates_a_cell(plan); r++) {
        for (size_t c = first; c < end; c++) {
            const double truth = sample->truth[r * sample->cells.count + c];
            const double rate = sample->cells.rate[r * sample->cells.count + c];
            if (rate != truth && !isnan(truth)) {
                *error = isnan(rate) ? INFINITY : fmax(*error, fabs(rate / truth - 1));
            }
        }
    }
    return status == AKQ_EABORT ? status : AKQ_OK;
}
