#include "average/ladder.h"

/* At z = 52 the weight is e^-1352, which the largest double cannot lift to any account. */
enum { RUNGS_A_SIDE = 13 };

double akqi_mode_reach(bool is_gamma, double width, double z) {
    const double zeta = z * width;
    if (!is_gamma) {
        return zeta;
    }
    const double size = fabs(zeta);
    return z > 0 ? log1p(size + size * size / 2) : -(size * size / 2 + size / (1 + size / 3));
}

/* Outward from the centre. */
static size_t lay_side(const akqi_mode *mode, const akqi_traits *traits, double unit,
                       double direction, double *x) {
    const double origin = akqi_mode_origin(mode);
    const double edge = direction > 0 ? AKQI_MOST_VOLUME : AKQI_LEAST_VOLUME;
    const double limit = fmin(fabs(log(edge) - log(mode->volume)), 700) - 1;
    const double power = mode->slope + fmin(mode->shape - 1, 0) * (mode->shape > 0) +
                         (direction > 0 ? mode->most_power + traits->growth + 1
                                        : mode->least_power + traits->axis_power);
    size_t count = 0;
    while (count < RUNGS_A_SIDE) {
        const double z = 4 * (double)(count + 1);
        const double reach = akqi_mode_reach(mode->shape > 0, unit, direction * z);
        x[count++] = direction * fmin(direction * (origin + reach), limit);
        if (direction * x[count - 1] == limit ||
            (!traits->has_callback && count > 2 && power * reach - z * z / 2 < -90)) {
            break;
        }
    }
    return count;
}

akqi_ladder akqi_mode_ladder(const akqi_mode *mode, const akqi_traits *traits) {
    akqi_ladder ladder = {.unit = mode->shape > 0 ? fmin(mode->width, 1) : mode->width};
    double below[RUNGS_A_SIDE];
    ladder.centre = lay_side(mode, traits, ladder.unit, -1, below);
    for (size_t i = 0; i < ladder.centre; i++) {
        ladder.x[i] = below[ladder.centre - 1 - i];
    }
    ladder.x[ladder.centre] = akqi_mode_origin(mode);
    ladder.size =
        ladder.centre + 1 + lay_side(mode, traits, ladder.unit, 1, ladder.x + ladder.centre + 1);
    return ladder;
}
