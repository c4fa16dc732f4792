/* The call of bins.h. */
#include "support/calls.h"

/* Halving is exact, so the edges are the same in every rounding mode. */
static akq_status bin_means(const arguments *a, double *out) {
    const double v[] = {a->real[0] / 4, a->real[0] / 2, a->real[0]};
    const double w[] = {a->real[1] / 4, a->real[1] / 2, a->real[1]};
    return akq_bin_means(POINTER(1, a->kernel), a->size[0], POINTER(2, v), a->size[1],
                         POINTER(3, w), a->real[2], POINTER(4, out));
}

static long double first_mean(const arguments *a) {
    return ((long double)a->real[0] + a->real[1]) / 4 / logl(2);
}

/* clang-format off */
static const call bin_calls[] = {
    {"akq_bin_means", bin_means, first_mean, TAKES_KERNEL | EVALUATES | FILLS_ARRAY | HAS_RTOL,
     {"kernel", "v_edge", "w_edge", "beta"},
     {{"v_edge", 2.5e-18, POSITIVE}, {"w_edge", 4e-18, POSITIVE}, {"rtol", 1e-5, POSITIVE}},
     {{"n", 2, 0, 2000}, {"m", 1, 0, 2000}}},
    {0}};
/* clang-format on */

REGISTER_CALLS(bin_calls)
