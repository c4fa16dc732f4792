/* Where to look along a mode. */
#ifndef AKQI_AVERAGE_LADDER_H
#define AKQI_AVERAGE_LADDER_H

#include "average/line.h"
#include "average/moment.h"

/* The x at which a weight of this width has fallen by about e^(-z²/2) from its peak at 0. A gamma
 * weight has fallen at least that far. */
double akqi_mode_reach(bool is_gamma, double width, double z);

/* Below shape 1 a gamma weight is a slow power that ends near this x, and is 1 wide there. */
static inline double akqi_mode_origin(const akqi_mode *mode) {
    return mode->shape > 0 && mode->shape < 1 ? -log(mode->shape) : 0;
}

/* Rungs 4 apart in z. For a catalog kernel they stop where its powers leave nothing to find. */
akqi_ladder akqi_mode_ladder(const akqi_mode *mode, const akqi_traits *traits);

#endif
