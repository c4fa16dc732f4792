/* The times that akq_evolve was asked for, and the values that they have been given so far. */
#ifndef AKQI_SOLUTION_TIMETABLE_H
#define AKQI_SOLUTION_TIMETABLE_H

#include <stdbool.h>

#include "akquad/status.h"
#include "solution/power_law.h"

/* A time this close to gelation, relatively, counts as at it: no quadrature tells them apart. */
#define AKQI_GEL_BLUR 1e-13L

typedef struct akqi_timetable {
    size_t n;
    const double *t;
    double m0, rtol;
    double *m0_t;
    size_t next;        /* the first time without a value */
    size_t first_miss;  /* the first whose value misses rtol, or n */
    double miss_error;  /* that value's relative error */
    double worst_error; /* the largest of all; 1 if a time cannot be told from the gel time */
} akqi_timetable;

/* Forgets all values, and gives one to the times that are 0. */
void akqi_timetable_restart(akqi_timetable *table);

/* Gives the next time M0 = m0 e^-s, where s has the given absolute error. */
void akqi_timetable_record(akqi_timetable *table, long double s, long double error);

/* Gives values to the next times from a law that starts at (t0, s0), with a rate that has the given
 * relative error. Stops with AKQ_EGELATION at gelation. */
akq_status akqi_timetable_follow(akqi_timetable *table, const akqi_power_law *law, long double t0,
                                 long double s0, long double rate_error);

/* Whether the time t is at or past a gel time. */
bool akqi_has_gelled(long double t, long double gel_time);

/* Takes back the values of times that have gelled, and fails with AKQ_EGELATION. */
akq_status akqi_timetable_gel(akqi_timetable *table, long double gel_time, long double error);

#endif
