/* Where a kernel may jump or have a kink, other than on the diagonal: all that its parts declare,
 * and all that its catalog parts know of themselves at their present parameters. */
#ifndef AKQI_KERNEL_BREAKS_H
#define AKQI_KERNEL_BREAKS_H

#include "akquad/kernel.h"

typedef struct akqi_edge akqi_edge;

typedef struct akqi_breaks {
    size_t volume_count, ratio_count, edge_count;
    double *volume; /* ascending and distinct: the lines v = volume and w = volume */
    double *ratio;  /* ascending, distinct and above 1: the lines v = ratio·w and w = ratio·v */
    akqi_edge *edges;
} akqi_breaks;

/* Allocates only if there are any, and can fail only with AKQ_ENOMEM. The result refers to the
 * kernel. After a success, release it with akqi_breaks_free. */
akq_status akqi_find_breaks(const akq_kernel *kernel, akqi_breaks *breaks);

void akqi_breaks_free(akqi_breaks *breaks);

/* Without allocating: up to `room` of the volumes, ascending, that lie between least and most.
 * Returns their number. */
size_t akqi_breaks_between(const akq_kernel *kernel, double least, double most, size_t room,
                           double *volume);

/* side[i] is the function of an edge at (v[i], w[i]); the edge is where it changes sign. A caller's
 * function may give NaN or infinity. A catalog kernel's runs on the vector path. */
void akqi_edge_side(const akqi_breaks *breaks, size_t edge, size_t n, const double *v,
                    const double *w, double *side);

#endif
