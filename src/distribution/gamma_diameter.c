/* The gamma distribution of the diameter: in the volume, the generalized one of power 1/3. */
#include "distribution/family.h"

akq_dist akq_gamma_diameter(double mean_diameter, double shape) {
    return (akq_dist){AKQI_GAMMA_DIAMETER, 0, {mean_diameter, shape, 0}};
}

static void describe(const double *arguments, akqi_mode *mode) {
    akqi_describe_gamma(akqi_sphere_volume(arguments[0]), arguments[1], 3, mode);
}

const akqi_constructor akqi_gamma_diameter = {
    {{"mean_diameter", AKQI_ANY_DIAMETER}, {"shape", AKQI_ANY_SHAPE}}, describe};
