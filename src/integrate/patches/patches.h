/* A moment by adaptive cubature between the lines of a catalog kernel's table. Those lines meet in
 * hundreds of places, each of which is a kink for the outer one of two nested integrals.
 *
 *  1. The breaks and the modes' quantiles divide the plane into rectangles (mesh.c). Each waits
 *     with a bound from its corners (bounds.c) as its error.
 *  2. One that matters is cut at the diagonal and the ratio breaks. That leaves patches on which
 *     the integrand is analytic, unless an edge crosses them.
 *  3. A patch takes product Gauss rules of rising size, and its error is from the difference of the
 *     last two. One that an edge crosses has an error as large as itself. It is halved, and so is
 *     one that has had every rule.
 *  4. The attempt ends if the rim of the mesh matters, or if an edge takes too many values. */
#ifndef AKQI_INTEGRATE_PATCHES_PATCHES_H
#define AKQI_INTEGRATE_PATCHES_PATCHES_H

#include "integrate/integrand.h"

/* Gives the integral of ψ β against the modes' weights, which are not normalised. Its error is
 * within rtol, or else infinite. Adds the kernel values that it takes to *evals. */
akq_status akqi_integrate_by_patches(const akqi_integrand *integrand, double rtol,
                                     akqi_estimate *integral, size_t *evals);

#endif
