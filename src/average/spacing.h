/* The points of the trapezoid rule along one mode. */
#ifndef AKQI_AVERAGE_SPACING_H
#define AKQI_AVERAGE_SPACING_H

#include "average/moment.h"
#include "average/ripple.h"

typedef struct akqi_plan {
    double digits;                  /* as a natural logarithm, of the ripple */
    double depth;                   /* likewise, of the weight at the ends */
    double least_power, most_power; /* of the kernel */
    double longest_step;            /* in x, at the peak */
    double stretch_scale;           /* the longer, the slower a gamma mode's steps grow toward 0 */
} akqi_plan;

typedef struct akqi_steps {
    size_t size;
    double x[AKQI_MOST_STEPS], length[AKQI_MOST_STEPS];
} akqi_steps;

/* False if that takes too many points, or volumes that no double holds. */
bool akqi_space_steps(const akqi_mode *mode, const akqi_plan *plan, akqi_steps *steps);

/* The wave of the comb, as a share of the highest frequency. */
#define AKQI_RIPPLE_FREQUENCY 0.9

#endif
