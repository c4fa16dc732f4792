#include "average/ladder.h"

/* At z = 52 the weight is e^-1352, which the largest double cannot lift to any account. */
enum { RUNGS_A_SIDE = 13 };

/* Outward from the centre. */
static size_t lay_side(const akqi_mode *mode, double end, double direction, double *x) {
    const double edge = direction > 0 ? AKQI_MOST_VOLUME : AKQI_LEAST_VOLUME;
    const double limit = fmin(fabs(log(edge) - log(mode->volume)), 700) - 1;
    size_t count = 0;
    while (count < RUNGS_A_SIDE) {
        const double z = 4 * (double)(count + 1);
        const double reach = fmin(direction * mode->family->quantile(mode, direction * z), limit);
        x[count++] = direction * reach;
        if (reach == limit || (count > 2 && reach > direction * end)) {
            break;
        }
    }
    return count;
}

akqi_ladder akqi_mode_ladder(const akqi_moment *moment, size_t axis) {
    const akqi_mode *mode = axis == 0 ? &moment->v : &moment->w;
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    akqi_interval ends = {-INFINITY, INFINITY};
    const double least = moment->powers[axis].from + traits->axis_power;
    if (!traits->has_callback && least + mode->slope > -mode->small_power) {
        ends.from = mode->family->range(mode, least, 90).from;
        ends.to = mode->family->range(mode, moment->powers[axis].to + traits->growth + 1, 90).to;
    }
    akqi_ladder ladder = {.unit = fmin(mode->width, (mode->family->quantile(mode, 0.01) -
                                                     mode->family->quantile(mode, -0.01)) *
                                                        50)};
    double below[RUNGS_A_SIDE];
    ladder.centre = lay_side(mode, ends.from, -1, below);
    for (size_t i = 0; i < ladder.centre; i++) {
        ladder.x[i] = below[ladder.centre - 1 - i];
    }
    ladder.x[ladder.centre] = mode->family->quantile(mode, 0);
    ladder.size = ladder.centre + 1 + lay_side(mode, ends.to, 1, ladder.x + ladder.centre + 1);
    return ladder;
}
