/* Where to look along a mode. */
#ifndef AKQI_AVERAGE_LADDER_H
#define AKQI_AVERAGE_LADDER_H

#include "average/line.h"
#include "average/moment.h"

/* Rungs 4 apart in z. For a catalog kernel they stop where its powers leave nothing to find. */
akqi_ladder akqi_mode_ladder(const akqi_moment *moment, size_t axis);

#endif
