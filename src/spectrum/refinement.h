/* The sequence of grids that both solvers go through, and the errors that their differences give.
 */
#ifndef AKQI_SPECTRUM_REFINEMENT_H
#define AKQI_SPECTRUM_REFINEMENT_H

#include "spectrum/matrix.h"
#include "spectrum/smoothness.h"
#include "spectrum/spectrum.h"

typedef struct akqi_level {
    int index; /* from 0 */
    double nodes_a_decade;
    int order;
    double tolerance; /* of every error but the grid's */
} akqi_level;

akqi_level akqi_first_level(double rtol);

/* Each level is so much better than the one before, in every respect, that their difference is
 * mostly the error of the coarser. */
akqi_level akqi_next_level(const akqi_level *level, const akqi_smoothness *smoothness);

/* For a density that the nodes resolve. */
akqi_sampling akqi_best_sampling(const akqi_smoothness *smoothness);

enum { AKQI_REMEMBERED = 4 };

/* The differences between the last levels that gave one result. Begins as zeros. */
typedef struct akqi_differences {
    int count;
    akqi_errors recent[AKQI_REMEMBERED]; /* the last comes first */
} akqi_differences;

void akqi_add_difference(akqi_differences *differences, akqi_errors difference);

/* How the error falls with the step. */
typedef enum akqi_descent {
    AKQI_FAST,   /* as a high power */
    AKQI_SLOW,   /* as a low power: the kernel is rough */
    AKQI_ERRATIC /* likewise, by a factor that depends on where the nodes lie: the start is too */
} akqi_descent;

/* The bounds for the last of those levels; infinity and 2 if there are too few. */
akqi_errors akqi_bound_errors(const akqi_differences *differences, akqi_descent descent);

/* An error below this may be due to rounding. */
#define AKQI_NEAR_ROUNDING 1e-10

/* Notices that rounding keeps finer grids from doing better. Begins as zeros. */
typedef struct akqi_stall {
    double best;
    int levels;
} akqi_stall;

bool akqi_has_stalled(akqi_stall *stall, double error);

#endif
