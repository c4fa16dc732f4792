/* The equation of a self-preserving form on one grid, and its solution by Newton's method. */
#ifndef AKQI_SPECTRUM_SIMILARITY_H
#define AKQI_SPECTRUM_SIMILARITY_H

#include "spectrum/matrix.h"

/* `nodes` and `p` hold a guess with M0 and M1 near 1, and then the solution. The matrix covers the
 * nodes. A guess that `is_near` needs no damping. *converged says whether there is a solution. */
akq_status akqi_solve_similarity(const akqi_matrix *matrix, double kernel_scale, bool is_near,
                                 akqi_nodes *nodes, double *p, bool *converged);

#endif
