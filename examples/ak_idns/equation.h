/* The similarity equation of a symmetric, homogeneous kernel,
 *
 *     -c (2ψ + η ψ') = G - L ψ,    c = ½ ∫ L ψ dη,
 *
 * with the gain G(η) = ½ ∫ β(η - x, x) ψ(η - x) ψ(x) dx and the loss rate L(η) = ∫ β(η, x) ψ(x) dx.
 * The kernel is evaluated once, when the equation is set up. */
#ifndef AK_IDNS_EQUATION_H
#define AK_IDNS_EQUATION_H

#include <akquad.h>

#include "curve.h"

enum { SPLITS = 80, CELL_POINTS = 16 };

typedef struct equation {
    double q;
    double beta[NODES * NODES];
    /* The ways to split η into t η and (1 - t) η: ln t, ln(1 - t), and ln of β(t, 1 - t) dt. */
    double log_small[SPLITS], log_large[SPLITS], log_split_weight[SPLITS];
    /* A Gauss rule for the cell that lies above a node. */
    double cell_offset[CELL_POINTS], cell_weight[CELL_POINTS];
} equation;

/* For a kernel of degree q. */
akq_status set_up_equation(equation *eq, const akq_kernel *kernel, double q);

/* c for a given ψ: half of the mean kernel. */
double rate_constant(const equation *eq, const curve *log_psi);

/* One iteration: takes G, L and c from ψ, and solves the equation, now linear, for a new ψ. */
curve iterate(const equation *eq, const curve *log_psi);

#endif
