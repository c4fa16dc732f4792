/* Where a kernel may jump or have a kink, other than on the diagonal: all that its parts declare,
 * and all that its catalog parts know of themselves at their present parameters. */
#ifndef AKQI_KERNEL_BREAKS_H
#define AKQI_KERNEL_BREAKS_H

#include "akquad/kernel.h"

/* One of the first two is NULL. */
typedef struct akqi_edge {
    const struct akqi_callback *callback;
    const struct akqi_term *term;
    size_t index; /* among the edges of the term's entry */
} akqi_edge;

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

enum { AKQI_LISTED_BREAKS = 128, AKQI_LISTED_RATIOS = 64, AKQI_LISTED_EDGES = 80 };

typedef struct akqi_break_room {
    double volume[AKQI_LISTED_BREAKS], ratio[AKQI_LISTED_RATIOS];
    akqi_edge edges[AKQI_LISTED_EDGES];
} akqi_break_room;

/* Without allocating: as many as the room holds, and only volumes between least and most. The
 * result refers to the kernel and the room, and is not to be freed. */
akqi_breaks akqi_list_breaks(const akq_kernel *kernel, double least, double most,
                             akqi_break_room *room);

/* side[i] is the function of an edge at (v[i], w[i]); the edge is where it changes sign. A caller's
 * function may give NaN or infinity. A catalog kernel's runs on the vector path. */
void akqi_edge_side(const akqi_breaks *breaks, size_t edge, size_t n, const double *v,
                    const double *w, double *side);

#endif
