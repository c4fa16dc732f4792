/* The calls of distribution.h on the generalized gamma family, and the density. */
#include "core/constants.h"
#include "support/calls.h"

#define GENERALIZED akq_generalized_gamma(a->real[0], a->real[1], a->real[2])
#define DIAMETER akq_gamma_diameter(a->real[0], a->real[1])

static akq_status moment_of_generalized(const arguments *a, double *out) {
    return akq_dist_moment(GENERALIZED, a->real[3], POINTER(1, out));
}

static long double moment_of_generalized_truth(const arguments *a) {
    const long double shape = a->real[1];
    const long double order = a->real[3];
    const long double log_scale =
        logl(a->real[0]) + lgammal(shape) - lgammal(shape + 1.0L / a->real[2]);
    return shape > 1e4
               ? NAN /* the differences would cancel */
               : expl(order * log_scale + lgammal(shape + order / a->real[2]) - lgammal(shape));
}

static akq_status density_of_diameter(const arguments *a, double *out) {
    return akq_dist_density(DIAMETER, a->size[0], POINTER(1, &a->real[2]), POINTER(2, out));
}

static long double density_of_diameter_truth(const arguments *a) {
    const long double shape = a->real[1];
    const long double v = a->real[2];
    const long double x = shape * cbrtl(6 / AKQI_PI_LONG * v) / a->real[0];
    const long double density = expl(shape * logl(x) - x - lgammal(shape)) / (3 * v);
    return shape > 1e4 || density < DBL_MIN ? NAN : density;
}

static akq_status mean_of_both(const arguments *a, double *out) {
    akq_result r = {UNTOUCHED, UNTOUCHED, 0};
    const akq_status status =
        akq_mean(POINTER(1, a->kernel), GENERALIZED, akq_gamma_diameter(a->real[3], 2), a->real[4],
                 POINTER(2, &r));
    return unpack_result(status, &r, out);
}

static long double mean_of_both_truth(const arguments *a) {
    return a->real[0] + AKQI_PI_LONG / 2 * powl(a->real[3], 3);
}

/* clang-format off */
#define ARGUMENTS {"mean_volume", 1e-18, POSITIVE}, {"shape", 2.5, POSITIVE}, {"power", 0.7, 0.1, 10}

static const call distribution_calls[] = {
    {"akq_dist_moment", moment_of_generalized, moment_of_generalized_truth, NEVER_ALLOCATES,
     {"moment"}, {ARGUMENTS, {"order", 1.5, FINITE}}, {{0}}},
    {"akq_dist_density", density_of_diameter, density_of_diameter_truth,
     NEVER_ALLOCATES | FILLS_ARRAY, {"v", "density"},
     {{"mean_diameter", 1e-3, POSITIVE}, {"shape", 3, POSITIVE}, {"v", 5e-10, NOT_NEGATIVE}},
     {{"n", 1, 0, ANY_LENGTH}}},
    {"akq_mean", mean_of_both, mean_of_both_truth, TAKES_KERNEL | HAS_RTOL | IS_SLOW,
     {"kernel", "mean"},
     {ARGUMENTS, {"mean_diameter", 1e-6, POSITIVE}, {"rtol", 1e-5, POSITIVE}}, {{0}}},
    {0}};
/* clang-format on */

REGISTER_CALLS(distribution_calls)
