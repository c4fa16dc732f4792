/* M0(t) for a kernel that is not known to be homogeneous: t(s) is the integral of the pace, which
 * is taken panel by panel and inverted at each time. */
#ifndef AKQI_SOLUTION_MARCH_H
#define AKQI_SOLUTION_MARCH_H

#include "solution/pace.h"
#include "solution/timetable.h"

/* The tolerance of the time so far, and the loosest that any panel may have for its own. */
typedef struct akqi_march_aim {
    double rtol, loosest_rtol;
} akqi_march_aim;

/* Gives values to a restarted timetable, which then says what errors came of the aim. AKQ_ETOL
 * means that the means gave out on the way. A call's first march then extrapolates the other
 * values, and a later one leaves them alone. */
akq_status akqi_march(akqi_pace_source *source, akqi_march_aim aim, akqi_timetable *table);

#endif
