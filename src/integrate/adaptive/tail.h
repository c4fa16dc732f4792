/* What panels cannot reach: a tail, and the neighbourhood of a pole. */
#ifndef AKQI_INTEGRATE_ADAPTIVE_TAIL_H
#define AKQI_INTEGRATE_ADAPTIVE_TAIL_H

#include "integrate/adaptive/piece.h"

/* Closes the tail that is piece `index`, and appends the interval that it gains, if any. Fails as
 * akqi_integrate_line. */
akq_status akqi_close_tail(akqi_partition *job, size_t index);

/* The factor by which the error of a panel at x, too narrow to split, may be too small. */
akq_status akqi_examine_pole(akqi_partition *job, double x, double *factor);

#endif
