/* Where the kernel is not smooth along the inner axis of the split rule, at one outer volume. */
#ifndef AKQI_MODAL_CUTS_H
#define AKQI_MODAL_CUTS_H

#include "modal/panels.h"

/* Any more are passed over. */
enum { AKQI_MOST_CUTS = 2 * AKQI_LISTED_RATIOS + 32 };

typedef struct akqi_cut_finder {
    const akqi_breaks *breaks;
    const akqi_panels *inner;
    bool outer_is_v;
    size_t ratio_count, edge_count; /* those that the rule cuts at */
    double log_ratio[AKQI_LISTED_RATIOS];
    double end_volume[AKQI_MOST_PANELS + 1];
    size_t side_calls;
} akqi_cut_finder;

/* The first three members must be set. */
void akqi_start_cuts(akqi_cut_finder *finder, bool cuts_all);

/* The inner x of each cut, ascending, at an outer volume that is the inner one at x = `diagonal`.
 * Some may lie beyond the axis. Returns their number. */
size_t akqi_find_cuts(akqi_cut_finder *finder, double volume, double diagonal, double *cut);

#endif
