/* What the line integrator cannot reach by panels: a tail, and the neighbourhood of a pole. */
#ifndef AKQI_AVERAGE_TAIL_H
#define AKQI_AVERAGE_TAIL_H

#include "average/line.h"

typedef struct akqi_tail {
    double end;     /* the last x with a finite sample */
    double beyond;  /* the first x with none, or `end` at the end of the ladder */
    bool overflows; /* what failed there was infinite */
    akqi_estimate estimate;
    bool is_blocked; /* a failed sample at an ordinary volume stands for all of its error */
} akqi_tail;

/* Moves the end as far out as the samples stay finite, and estimates the rest as a power of the
 * volume. Fails as akqi_integrate_line. */
akq_status akqi_close_tail(const akqi_line *line, akqi_tail *tail);

/* The factor by which the error of a panel at x, too narrow to split, may be too small. */
akq_status akqi_examine_pole(const akqi_line *line, double x, double *factor);

#endif
