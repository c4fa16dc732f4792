/* One cell of a call: its inputs checked, its modes described, and its own kernel. */
#ifndef AKQI_MODAL_CELL_H
#define AKQI_MODAL_CELL_H

#include "distribution/distribution.h"
#include "modal/plan.h"

typedef struct akqi_cell {
    akq_kernel kernel; /* has the cell's conditions, and a scale of 1 */
    akqi_term terms[AKQI_MOST_PLAN_TERMS];
    double scale;
    bool is_present[AKQI_MOST_MODES];
    akq_dist dist[AKQI_MOST_MODES];
    akqi_mode mode[AKQI_MOST_MODES];
    /* φ goes as this power of a mode's smallest volumes, or a higher one. */
    double least_order[AKQI_MOST_MODES];
    bool has_densities;
    double density[AKQI_MOST_MODES];
} akqi_cell;

static inline akq_dist akqi_dist_in_cell(const akq_modal *plan, const akqi_cells *cells, size_t i,
                                         size_t c) {
    akq_dist f = plan->mode[i];
    f.parameter[0] = cells->size[i * cells->count + c];
    f.parameter[1] = cells->width != NULL ? cells->width[i * cells->count + c] : f.parameter[1];
    return f;
}

/* AKQ_EINVAL or AKQ_EDIVERGE, with a message that names the mode and the argument but not the cell.
 */
akq_status akqi_read_cell(const akq_modal *plan, const akqi_cells *cells, size_t c,
                          akqi_cell *cell);

/* Gives the kernel the densities of mode i for v and of mode j for w. */
void akqi_pair_modes(akqi_cell *cell, size_t i, size_t j);

/* Puts the cell's number before the message. */
akq_status akqi_fail_in_cell(akq_status status, size_t c);

#endif
