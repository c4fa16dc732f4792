/* A look beyond a grid, where a callback may rise again or switch on. */
#ifndef AKQI_AVERAGE_SENTINEL_H
#define AKQI_AVERAGE_SENTINEL_H

#include "average/line.h"
#include "average/moment.h"

/* Six long rays of 16, and eighteen short ones of 4. */
enum { AKQI_MOST_SENTINELS = 168 };

/* The grid covers ends[axis][0] ≤ x ≤ ends[axis][1], where axis 0 is v and 1 is w. *bound is an
 * estimate from above of the integral outside it. A NaN out there is of no account. */
akq_status akqi_look_beyond(const akqi_moment *moment, const double ends[2][2], double *bound,
                            size_t *evals);

#endif
