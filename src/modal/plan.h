/* The inside of a modal plan.
 *
 * There are two kinds of rule. A Gauss-Hermite rule (hermite.h) takes a cell in each lane, and
 * suits a smooth kernel. A split rule (split.h) takes one cell at a time, and suits any kernel and
 * any cell. A cell goes to the first of these that has it in its domain and gives it finite rates:
 *
 *   1. the tuned rule, of either kind, if the plan was tuned;
 *   2. the general Gauss-Hermite rule, if the kernel and the modes allow one;
 *   3. the general split rule, after a check of every input that can name the fault. */
#ifndef AKQI_MODAL_PLAN_H
#define AKQI_MODAL_PLAN_H

#include "akquad/modal.h"
#include "distribution/cells.h"
#include "kernel/object.h"
#include "modal/change.h"
#include "rule/small.h"

enum {
    AKQI_MOST_MODES = 16,
    AKQI_MOST_ORDERS = 8,
    AKQI_MOST_CONDITIONS = 24, /* more than the catalog has parameters */
    AKQI_MOST_PLAN_TERMS = 64  /* since each call has a copy of them on its stack */
};

/* The values of one input that a rule accepts. */
typedef struct akqi_bounds {
    double least, most;
    bool takes_zero; /* as well */
} akqi_bounds;

/* A parameter that differs from cell to cell. */
typedef struct akqi_condition {
    const char *name;
    bool is_scale;
    unsigned char slot[AKQI_MOST_PLAN_TERMS]; /* in each term, or AKQI_SLOTS */
    akqi_bounds moderate; /* valid values that suit the double-precision formulas */
} akqi_condition;

typedef struct akqi_domain {
    akqi_bounds condition[AKQI_MOST_CONDITIONS];
    akqi_bounds size[AKQI_MOST_MODES], width[AKQI_MOST_MODES], density[AKQI_MOST_MODES];
} akqi_domain;

/* The orders that share one grid of kernel values: a bit for each, and the indices of the tilts of
 * the grid's two axes. */
typedef struct akqi_grid {
    unsigned orders;
    size_t row_tilt, column_tilt;
} akqi_grid;

typedef struct akqi_hermite_rule {
    size_t points[AKQI_MOST_MODES];
    double z[AKQI_MOST_MODES][AKQI_SMALL_RULE_MAX], weight[AKQI_MOST_MODES][AKQI_SMALL_RULE_MAX];
    size_t tilt_count, within_count, between_count;
    double tilt[3 * AKQI_MOST_ORDERS];
    akqi_grid within[AKQI_MOST_ORDERS], between[AKQI_MOST_ORDERS];
    unsigned tilts_used[AKQI_MOST_MODES];
    size_t fields_before[AKQI_MOST_PLAN_TERMS]; /* of a particle, in the terms before each */
    size_t axis_room;          /* the lanes that the longest axis takes in the workspace */
    bool keeps_every_axis;     /* otherwise the workspace holds the two that are in use */
    double unit, inverse_unit; /* a cube root of a volume, relative to which powers are taken */
    double unit_power[AKQI_MOST_ORDERS]; /* its cube to each order */
    double reach; /* a mode's cube root may be this many times larger or smaller */
    akqi_domain domain;
    bool is_single;
    size_t work; /* on a cell, in the units of akqi_modal_run */
} akqi_hermite_rule;

enum { AKQI_MOST_PANEL_POINTS = 10 };

typedef struct akqi_split_rule {
    size_t points; /* of a whole panel */
    double step;   /* its width, in standard deviations of the mode */
    double depth;  /* an axis ends where the integrand has fallen by e^-depth */
    bool cuts_all; /* at ratio breaks and edges, and not only at breaks and the diagonal */
} akqi_split_rule;

struct akq_modal {
    akq_kernel *kernel;
    size_t modes, orders, conditions;
    akq_dist mode[AKQI_MOST_MODES];
    const akqi_cell_family *family[AKQI_MOST_MODES];
    double order[AKQI_MOST_ORDERS];
    akqi_condition condition[AKQI_MOST_CONDITIONS];
    bool has_density;
    bool follows_powers;   /* it has neither a callback nor charges */
    bool checks_each_cell; /* bounds on the inputs cannot tell whether a cell is valid */

    /* Gauss-Legendre rules on [0, 1], by their number of points. */
    double node[AKQI_MOST_PANEL_POINTS + 1][AKQI_MOST_PANEL_POINTS];
    double weight[AKQI_MOST_PANEL_POINTS + 1][AKQI_MOST_PANEL_POINTS];

    akqi_change_polynomial change[AKQI_MOST_ORDERS];
    bool has_general_hermite;
    akqi_hermite_rule general_hermite;
    akqi_split_rule general_split;

    enum { AKQI_UNTUNED, AKQI_TUNED_HERMITE, AKQI_TUNED_SPLIT } tuned;
    akqi_hermite_rule tuned_hermite;
    akqi_split_rule tuned_split;
    akqi_domain tuned_domain; /* of the latter */
};

/* The arrays of a call. `density` is NULL if the kernel has none. */
typedef struct akqi_cells {
    size_t count;
    const double *condition, *size, *width, *density;
    double *rate;
} akqi_cells;

/* The rates R_k[i][j] of all the cells. */
static inline double *akqi_rates_at(const akq_modal *plan, const akqi_cells *cells, size_t k,
                                    size_t i, size_t j) {
    return cells->rate + ((k * plan->modes + i) * plan->modes + j) * cells->count;
}

static inline size_t akqi_rates_a_cell(const akq_modal *plan) {
    return plan->orders * plan->modes * plan->modes;
}

/* Checks the input arrays of a call with at least one cell, and drops a density that is not read.
 */
akq_status akqi_check_arrays(const akq_modal *plan, akqi_cells *cells);

/* akq_modal_rates for the cells from `first` to before `end`. It adds to *work, in units of a value
 * of a kernel's matrix, what the rules have done. */
akq_status akqi_modal_run(const akq_modal *plan, const akqi_cells *cells, size_t first, size_t end,
                          size_t *work);

static inline double akqi_highest_order(const akq_modal *plan) {
    double highest = 0;
    for (size_t k = 0; k < plan->orders; k++) {
        highest = fmax(highest, plan->order[k]);
    }
    return highest;
}

static inline bool akqi_is_within(akqi_bounds bounds, double value) {
    return (value >= bounds.least && value <= bounds.most) || (value == 0 && bounds.takes_zero);
}

static inline akqi_bounds akqi_common_bounds(akqi_bounds a, akqi_bounds b) {
    return (akqi_bounds){fmax(a.least, b.least), fmin(a.most, b.most),
                         a.takes_zero && b.takes_zero};
}

/* The valid values of a parameter that suit the double-precision formulas. */
akqi_bounds akqi_moderate_bounds(const akqi_parameter *parameter);

/* Whether the kernel has no known kink or jump, whatever the conditions. */
bool akqi_is_smooth(const akq_modal *plan);

/* Sets the polynomials and the general rules for a tolerance. It can fail only with AKQ_ELAPACK. */
akq_status akqi_set_general_rules(akq_modal *plan, double rtol);

#endif
