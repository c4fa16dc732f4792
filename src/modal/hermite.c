/* Laying out a Gauss-Hermite rule: its tilts, grids and nodes, and the inputs that it accepts. */
#include "modal/hermite.h"

#include "core/constants.h"
#include "core/status.h"
#include "distribution/distribution.h"

/* The work on a node, and on a pair for an order that needs the polynomial, in kernel values.
 * Tuned on `fuchs`; they bear on speed alone. */
#define NODE_WORK 5.0
#define CHANGE_WORK 0.6

/* Of a particle, in the first terms of a kernel. */
static size_t fields_of(const akq_kernel *kernel, size_t terms) {
    size_t fields = 0;
    for (size_t t = 0; t < terms; t++) {
        const akqi_entry *entry = kernel->terms[t].entry;
        fields += entry != NULL ? entry->formula[AKQI_SCALAR]->fields : 0;
    }
    return fields;
}

size_t akqi_most_hermite_points(const akq_modal *plan) {
    const akq_kernel *kernel = plan->kernel;
    bool applies = kernel->term_count <= AKQI_MOST_LANES_TERMS &&
                   kernel->depth <= AKQI_MOST_LANES_DEPTH && akqi_is_moderate_scale(kernel->scale);
    for (size_t t = 0; t < kernel->term_count; t++) {
        applies = applies && !kernel->terms[t].settings.is_extreme &&
                  akqi_is_moderate_scale(kernel->terms[t].factor);
    }
    const size_t points =
        AKQI_AXES_ROOM / (2 * (AKQI_NODE_FIELDS + fields_of(kernel, kernel->term_count)));
    return !applies ? 0 : points < AKQI_SMALL_RULE_MAX ? points : AKQI_SMALL_RULE_MAX;
}

static size_t tilt_index(akqi_hermite_rule *rule, double tilt) {
    size_t i = 0;
    while (i < rule->tilt_count && rule->tilt[i] != tilt) {
        i++;
    }
    rule->tilt[i] = tilt;
    rule->tilt_count += i == rule->tilt_count;
    return i;
}

static void join_grid(akqi_grid added, akqi_grid *grids, size_t *count) {
    for (size_t g = 0; g < *count; g++) {
        if (grids[g].row_tilt == added.row_tilt && grids[g].column_tilt == added.column_tilt) {
            grids[g].orders |= added.orders;
            return;
        }
    }
    grids[(*count)++] = added;
}

/* Up to order 1, LOSS and GAIN go as about v^k and hardly depend on w. Above, GAIN has terms from
 * v w^(k-1) to v^k, and its tilts are midway. NET is symmetric. */
static void set_grids(const akq_modal *plan, const akqi_hermite_choice *choice,
                      akqi_hermite_rule *rule) {
    double shared = 0;
    for (size_t k = 0; k < plan->orders; k++) {
        shared = fmax(shared, plan->order[k] <= 1 ? choice->tilt_share * plan->order[k] : 0);
    }
    rule->tilt_count = rule->within_count = rule->between_count = 0;
    for (size_t k = 0; k < plan->orders; k++) {
        const double order = plan->order[k];
        const double excess = fmax(order - 1, 0) / 2;
        double row = order - excess;
        double within = order / 2;
        if (order <= 1 && choice->sharing != AKQI_OWN_GRIDS) {
            row = order > 0 || choice->sharing == AKQI_ONE_GRID ? shared : 0;
            within = choice->sharing == AKQI_TWO_GRIDS ? row / 2 : 0;
        }
        const akqi_grid between = {AKQI_BIT(k), tilt_index(rule, row), tilt_index(rule, excess)};
        join_grid(between, rule->between, &rule->between_count);
        const size_t tilt = tilt_index(rule, order != 1 ? within : 0);
        if (order != 1) {
            join_grid((akqi_grid){AKQI_BIT(k), tilt, tilt}, rule->within, &rule->within_count);
        }
    }
}

static void set_tilts_used(const akq_modal *plan, akqi_hermite_rule *rule) {
    for (size_t i = 0; i < plan->modes; i++) {
        unsigned used = 0;
        for (size_t g = 0; g < rule->within_count; g++) {
            used |= AKQI_BIT(rule->within[g].row_tilt);
        }
        for (size_t g = 0; g < rule->between_count; g++) {
            used |= i + 1 < plan->modes ? AKQI_BIT(rule->between[g].row_tilt) : 0;
            used |= i > 0 ? AKQI_BIT(rule->between[g].column_tilt) : 0;
        }
        rule->tilts_used[i] = used;
    }
}

static akq_status set_points(akqi_hermite_rule *rule, size_t i, size_t n) {
    if (rule->points[i] == n) {
        return AKQ_OK;
    }
    rule->points[i] = 0;
    AKQI_TRY(akqi_small_hermite(n, rule->z[i], rule->weight[i]));
    for (size_t j = 0; j < n; j++) {
        rule->z[i][j] *= sqrt(2);
        rule->weight[i][j] /= sqrt(AKQI_PI);
    }
    rule->points[i] = n;
    return AKQ_OK;
}

static double work_a_pair(const akq_modal *plan, akqi_grid grid) {
    double work = 1;
    for (size_t k = 0; k < plan->orders; k++) {
        const bool has_polynomial =
            (grid.orders & AKQI_BIT(k)) != 0 && plan->order[k] != 0 && plan->order[k] != 1;
        work += has_polynomial ? CHANGE_WORK : 0;
    }
    return work;
}

static double work_of(const akq_modal *plan, const akqi_hermite_rule *rule) {
    double work = 0;
    double later_points = 0;
    for (size_t i = plan->modes; i-- > 0;) {
        const double n = (double)rule->points[i];
        for (size_t g = 0; g < rule->within_count; g++) {
            work += n * (n + 1) / 2 * work_a_pair(plan, rule->within[g]);
        }
        for (size_t g = 0; g < rule->between_count; g++) {
            work += n * later_points * work_a_pair(plan, rule->between[g]);
        }
        work += NODE_WORK * n * __builtin_popcount(rule->tilts_used[i]);
        later_points += n;
    }
    return rule->is_single ? work / 2 : work;
}

akq_status akqi_set_hermite(const akq_modal *plan, const akqi_hermite_choice *choice,
                            akqi_hermite_rule *rule) {
    size_t most = 0;
    for (size_t i = 0; i < plan->modes; i++) {
        AKQI_TRY(set_points(rule, i, choice->points[i]));
        most = choice->points[i] > most ? choice->points[i] : most;
    }
    set_grids(plan, choice, rule);
    set_tilts_used(plan, rule);
    for (size_t t = 0; t < plan->kernel->term_count; t++) {
        rule->fields_before[t] = fields_of(plan->kernel, t);
    }
    rule->axis_room = most * (AKQI_NODE_FIELDS + fields_of(plan->kernel, plan->kernel->term_count));
    rule->keeps_every_axis = plan->modes * rule->tilt_count * rule->axis_room <= AKQI_AXES_ROOM;
    rule->is_single = choice->is_single;
    rule->work = (size_t)ceil(work_of(plan, rule));
    return AKQ_OK;
}

/* The cube root of the volume in the middle of a mode's sizes. */
static double middle_root(const akq_modal *plan, size_t i, akqi_bounds sizes) {
    akq_dist f = plan->mode[i];
    f.parameter[0] = sqrt(sizes.least) * sqrt(sizes.most);
    akqi_mode mode;
    return akqi_describe_dist("", &f, &mode) == AKQ_OK ? (double)cbrtl(mode.wide_volume) : 1;
}

/* The unit is within 1e±12, and the reach keeps a mode's volume within 1e±66 and each relative
 * power within 1e±90. So no product of a kernel value, a power and a weight that matters can
 * underflow. */
void akqi_limit_hermite(const akq_modal *plan, const akqi_domain *wanted, akqi_hermite_rule *rule) {
    double log_unit = 0;
    for (size_t i = 0; i < plan->modes; i++) {
        log_unit += log(middle_root(plan, i, wanted->size[i])) / (double)plan->modes;
    }
    rule->unit = fmin(fmax(exp(log_unit), 1e-12), 1e12);
    rule->inverse_unit = 1 / rule->unit;
    rule->reach = pow(10, 30 / fmax(akqi_highest_order(plan), 3));
    for (size_t k = 0; k < plan->orders; k++) {
        rule->unit_power[k] = (double)powl(rule->unit, 3.0L * plan->order[k]);
    }
    akqi_domain *domain = &rule->domain;
    for (size_t p = 0; p < plan->conditions; p++) {
        domain->condition[p] =
            akqi_common_bounds(wanted->condition[p], plan->condition[p].moderate);
    }
    const akqi_bounds densities = akqi_moderate_bounds(&akqi_common_parameters[AKQI_DENSITY]);
    for (size_t i = 0; i < plan->modes; i++) {
        const akqi_cell_family *family = plan->family[i];
        domain->size[i] = wanted->size[i];
        domain->width[i] = wanted->width[i];
        domain->density[i] = akqi_common_bounds(wanted->density[i], densities);
        if (family != NULL) {
            const double size = rule->unit * family->size_per_root;
            domain->size[i] = akqi_common_bounds(
                wanted->size[i], (akqi_bounds){size / rule->reach, size * rule->reach, true});
            domain->width[i] = akqi_common_bounds(
                wanted->width[i], (akqi_bounds){family->least_width, family->most_width, false});
        }
    }
}
