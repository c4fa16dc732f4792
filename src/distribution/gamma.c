/* The gamma distribution of the volume: the generalized one of power 1. */
#include "distribution/family.h"

akq_dist akq_gamma(double mean_volume, double shape) {
    return (akq_dist){AKQI_GAMMA, 0, {mean_volume, shape, 0}};
}

akq_dist akq_exponential(double mean_volume) {
    return akq_gamma(mean_volume, 1);
}

static void describe(const double *arguments, akqi_mode *mode) {
    akqi_describe_gamma(arguments[0], arguments[1], 1, mode);
}

const akqi_constructor akqi_gamma = {
    {{"mean_volume", AKQI_ANY_MEAN_VOLUME}, {"shape", AKQI_ANY_SHAPE}}, describe};
