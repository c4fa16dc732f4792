#include "spectrum/refinement.h"

/* These are tuned for speed, on the additive, Fuchs, Long and Hall kernels. */
#define NODES_A_DIGIT 1.5 /* a decade, for each digit that is asked for */
#define LEAST_NODES 5.0
#define MOST_FIRST_NODES 16.0
#define FIRST_TOLERANCE 0.02 /* times rtol */
#define ROUGH_ORDER 8

/* The error bounds rest on these. The first two say how much better the next level is. An error of
 * first order in the step is 1/(REFINEMENT - 1) = 2.5 times the difference. The rest are tuned on
 * the property test, and on kernels with kinks and jumps against much finer grids. */
#define REFINEMENT 1.4
#define TIGHTENING 0.1
#define SAFETY 2.0
#define ERRATIC_SAFETY 3.0
#define ERRATIC_MEMORY 0.35 /* how much of the difference before the last still counts */
#define ROUNDING_ERROR 2e-14

#define LEAST_TOLERANCE 1e-16

static int smooth_order(double nodes_a_decade) {
    return nodes_a_decade < 6 ? 12 : nodes_a_decade < 14 ? 20 : AKQI_MOST_ORDER;
}

akqi_level akqi_first_level(double rtol) {
    const double nodes = fmin(fmax(-NODES_A_DIGIT * log10(rtol), LEAST_NODES), MOST_FIRST_NODES);
    const double tolerance = FIRST_TOLERANCE * fmin(fmax(rtol, 1e-12), 1e-4);
    return (akqi_level){nodes, smooth_order(nodes), tolerance};
}

akqi_level akqi_next_level(const akqi_level *level, const akqi_smoothness *smoothness) {
    const double nodes = REFINEMENT * level->nodes_a_decade;
    return (akqi_level){nodes, smoothness->is_rough ? ROUGH_ORDER : smooth_order(nodes),
                        fmax(TIGHTENING * level->tolerance, LEAST_TOLERANCE)};
}

akqi_sampling akqi_best_sampling(const akqi_smoothness *smoothness) {
    return smoothness->is_rough    ? AKQI_PROJECTED
           : smoothness->is_kinked ? AKQI_END_CORRECTED
                                   : AKQI_AT_NODES;
}

void akqi_add_difference(akqi_differences *differences, akqi_errors difference) {
    differences->count++;
    differences->previous = differences->last;
    differences->last = difference;
}

/* Two erratic grids may agree by chance, so a third must agree too. */
static double bound(double last, double previous, bool is_erratic) {
    return ROUNDING_ERROR +
           (is_erratic ? ERRATIC_SAFETY * fmax(last, ERRATIC_MEMORY * previous) : SAFETY * last);
}

akqi_errors akqi_bound_errors(const akqi_differences *d, bool is_erratic) {
    if (d->count < (is_erratic ? 2 : 1)) {
        return (akqi_errors){INFINITY, 2};
    }
    return (akqi_errors){bound(d->last.moments, d->previous.moments, is_erratic),
                         fmin(bound(d->last.density, d->previous.density, is_erratic), 2)};
}

bool akqi_has_stalled(akqi_stall *stall, double error) {
    const bool is_better = stall->best == 0 || error < stall->best / REFINEMENT;
    stall->levels = is_better || error > 1e-10 ? 0 : stall->levels + 1;
    stall->best = is_better ? error : stall->best;
    return stall->levels >= 2 || error < 3 * ROUNDING_ERROR;
}
