/* The rule on one interval, and its error.
 *
 * The rule is Gauss-Lobatto, which is closed: no jump can hide between the last node and the end.
 * The error is taken from the highest Legendre coefficients of the samples and is not extrapolated
 * from their decay, since a small kink may lie beneath a smooth part that decays fast. */
#ifndef AKQI_AVERAGE_PANEL_H
#define AKQI_AVERAGE_PANEL_H

#include <stdbool.h>

#include "average/estimate.h"
#include "simd/isa.h"

enum { AKQI_MOST_NODES = 48, AKQI_NULL_RULES = 4 };

/* On [0, 1]. */
typedef struct akqi_panel_rule {
    size_t size; /* a multiple of 8 */
    double node[AKQI_MOST_NODES], weight[AKQI_MOST_NODES];
    double null[AKQI_NULL_RULES][AKQI_MOST_NODES]; /* of the highest degree first */
} akqi_panel_rule;

akq_status akqi_make_panel_rule(size_t size, akqi_panel_rule *rule);

typedef struct akqi_panel_sum {
    akqi_estimate estimate; /* with a magnitude that is not finite if a sample is not */
    bool is_smooth;         /* the coefficients still fall fast */
} akqi_panel_sum;

typedef akqi_panel_sum akqi_panel_fn(const akqi_panel_rule *rule, const double *samples);

AKQI_DECLARE_PER_ISA(akqi_panel_fn, akqi_apply_panel);

#endif
