/* The rates of a smooth kernel by a product Gauss-Hermite rule, with a cell in each lane.
 *
 *   1. An axis is the rule for one mode's density times v^tilt. The kernel's work on each particle
 *      is done once for an axis, and serves every pair of modes that has it.
 *   2. A grid is two axes, or one triangle of an axis with itself. The kernel is evaluated once on
 *      it, for all the orders whose weight lies near its tilts.
 *   3. Each rate is a weighted sum over its grid, with the polynomial of change.h for φ.
 *
 * It applies to a kernel of a few parts with moderate parameters. It converges geometrically if the
 * kernel is smooth where the modes have weight, and only as 1/points across a kink. */
#ifndef AKQI_MODAL_HERMITE_H
#define AKQI_MODAL_HERMITE_H

#include "modal/plan.h"

/* What the stack holds, in lanes of up to 64 bytes: the axes, and one tile of kernel values for
 * each level of the kernel's steps. */
enum {
    AKQI_AXES_ROOM = 1408,
    AKQI_TILE_ROOM = 128,
    AKQI_MOST_LANES_DEPTH = 2,
    AKQI_MOST_LANES_TERMS = 12,
    AKQI_NODE_FIELDS = 4 /* a sphere and its weight */
};

/* How the orders from 0 to 1 share grids. Each higher order has its own. */
typedef enum akqi_sharing {
    AKQI_ONE_GRID,        /* all of them share one, for each pair of modes */
    AKQI_ONE_GRID_WITHIN, /* so within a mode; between modes, the positive orders share a second */
    AKQI_TWO_GRIDS,       /* the positive orders share a second one, within a mode too */
    AKQI_OWN_GRIDS,
    AKQI_SHARINGS
} akqi_sharing;

typedef struct akqi_hermite_choice {
    bool is_single;
    akqi_sharing sharing;
    double tilt_share; /* the tilt of a shared grid, over the highest order that shares it */
    size_t points[AKQI_MOST_MODES];
} akqi_hermite_choice;

/* The most points an axis that the workspace holds for this kernel; 0 if the rule does not apply.
 */
size_t akqi_most_hermite_points(const akq_modal *plan);

/* Lays out a rule of zeros or an earlier one. It can fail only with
 * AKQ_ELAPACK. */
akq_status akqi_set_hermite(const akq_modal *plan, const akqi_hermite_choice *choice,
                            akqi_hermite_rule *rule);

/* Gives a rule its unit, and as much of this domain as its arithmetic allows. */
void akqi_limit_hermite(const akq_modal *plan, const akqi_domain *wanted, akqi_hermite_rule *rule);

typedef struct akqi_hermite_engine {
    size_t lanes;

    /* Takes the cells first + i for which bit i of *waiting is set, and clears the bits of those
     * whose rates it has written. If the plan checks each cell, these have passed. It can fail only
     * with AKQ_EABORT. */
    akq_status (*run)(const akq_modal *plan, const akqi_hermite_rule *rule, const akqi_cells *cells,
                      size_t first, unsigned *waiting);
} akqi_hermite_engine;

AKQI_DECLARE_PER_CELL_BUILD(const akqi_hermite_engine, akqi_hermite_engine);

#endif
