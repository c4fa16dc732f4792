/* Integrals over a size distribution, which is held as the curve ln ψ so that it stays positive.
 *
 * All use the trapezoid rule in ln η. For a smooth function that vanishes at both ends, its error
 * falls faster than any power of the step. */
#ifndef AK_IDNS_DISTRIBUTION_H
#define AK_IDNS_DISTRIBUTION_H

#include "curve.h"

/* The number of particles that each node stands for. */
curve node_counts(const curve *log_psi);

/* ∫ η^order ψ dη. */
double moment(const curve *log_psi, double order);

/* The geometric standard deviation, by number, of the diameter of a sphere of equal volume. */
double geometric_deviation(const curve *log_psi);

/* A ψ(B η), with A and B such that ∫ ψ = ∫ η ψ = 1. */
curve normalised(const curve *log_psi);

/* ∫ (1 + η²) |ψ_a - ψ_b| dη. */
double distance(const curve *log_a, const curve *log_b);

#endif
