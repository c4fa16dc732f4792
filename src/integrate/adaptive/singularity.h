/* Locating a jump or a kink, at one sample for each bit of its position. */
#ifndef AKQI_INTEGRATE_ADAPTIVE_SINGULARITY_H
#define AKQI_INTEGRATE_ADAPTIVE_SINGULARITY_H

#include "integrate/adaptive/piece.h"

/* The node after which the samples of a panel show one singularity; or -1 if they do not. */
int akqi_singular_gap(const akqi_partition *job, const akqi_piece *panel);

/* May set `bracket` to a narrower interval that probably holds it. Nothing rests on that: the
 * panels on each side have their own errors. */
akq_status akqi_bracket_singularity(akqi_partition *job, size_t index, size_t gap,
                                    double bracket[2]);

#endif
