/* The calls of distribution.h, average.h and solution.h. */
#include "core/constants.h"
#include "support/calls.h"

static long double gamma_moment(long double mean, long double shape, long double k) {
    if (shape + k <= 0) {
        return INFINITY;
    }
    if (shape > 1e6L) { /* where the difference below would cancel */
        return shape > 1e20L && fabsl(k) < 1e3L ? powl(mean, k) : NAN;
    }
    return expl(k * logl(mean / shape) + lgammal(shape + k) - lgammal(shape));
}

static long double lognormal_moment(long double diameter, long double sigma_g, long double k) {
    const long double spread = 3 * k * logl(sigma_g);
    return expl(k * (logl(AKQI_PI_LONG / 6) + 3 * logl(diameter)) + spread * spread / 2);
}

/* The first four reals describe a gamma and a lognormal mode. */
#define F akq_gamma(a->real[0], a->real[1])
#define G akq_lognormal(a->real[2], a->real[3])
#define F_MOMENT(k) gamma_moment(a->real[0], a->real[1], k)
#define G_MOMENT(k) lognormal_moment(a->real[2], a->real[3], k)

static akq_status moment_of_gamma(const arguments *a, double *out) {
    return akq_dist_moment(F, a->real[2], POINTER(1, out));
}

static long double moment_of_gamma_truth(const arguments *a) {
    return F_MOMENT(a->real[2]);
}

static akq_status moment_of_lognormal(const arguments *a, double *out) {
    return akq_dist_moment(akq_lognormal(a->real[0], a->real[1]), a->real[2], POINTER(1, out));
}

static long double moment_of_lognormal_truth(const arguments *a) {
    return lognormal_moment(a->real[0], a->real[1], a->real[2]);
}

static akq_status unpack_average(akq_status status, const akq_average *average, double *out) {
    out[0] = average->p;
    out[1] = average->q;
    out[2] = average->error;
    return status;
}

static akq_status exact_average(const arguments *a, double *out) {
    akq_average average = {UNTOUCHED, UNTOUCHED, UNTOUCHED, 0};
    const akq_status status = akq_exact_average(POINTER(1, a->kernel), POINTER(2, &average));
    return unpack_average(status, &average, out);
}

static akq_status average_kernel(const arguments *a, double *out) {
    akq_average average = {UNTOUCHED, UNTOUCHED, UNTOUCHED, 0};
    const akq_status status =
        akq_average_kernel(POINTER(1, a->kernel), a->real[0], POINTER(2, &average));
    return unpack_average(status, &average, out);
}

static long double one(const arguments *a) {
    (void)a;
    return 1;
}

static akq_status mean_of_exponentials(const arguments *a, double *out) {
    akq_result r = {UNTOUCHED, UNTOUCHED, 0};
    const akq_status status = akq_mean(POINTER(1, a->kernel), akq_exponential(a->real[0]),
                                       akq_exponential(a->real[1]), a->real[2], POINTER(2, &r));
    return unpack_result(status, &r, out);
}

static long double sum_of_means(const arguments *a) {
    return (long double)a->real[0] + a->real[1];
}

static akq_status mean_binned(const arguments *a, double *out) {
    const double v[] = {a->real[0], 2e-18};
    const double count_v[] = {a->real[1], 4};
    const double w[] = {a->real[2], 3e-18};
    const double count_w[] = {a->real[3], 5};
    return akq_mean_binned(POINTER(1, a->kernel), a->size[0], POINTER(2, v), POINTER(3, count_v),
                           a->size[1], POINTER(4, w), POINTER(5, count_w), POINTER(6, out));
}

static long double mean_binned_truth(const arguments *a) {
    const long double second_v = a->size[0] > 1 ? 4 : 0;
    const long double second_w = a->size[1] > 1 ? 5 : 0;
    return ((long double)a->real[0] * a->real[1] + 2e-18 * second_v) / (a->real[1] + second_v) +
           ((long double)a->real[2] * a->real[3] + 3e-18 * second_w) / (a->real[3] + second_w);
}

static akq_change change_of(const arguments *a) {
    return (akq_change)(a->size[0] < 1000 ? (int)a->size[0] : -1);
}

static akq_status collision_moment(const arguments *a, double *out) {
    akq_result r = {UNTOUCHED, UNTOUCHED, 0};
    const akq_status status = akq_collision_moment(POINTER(1, a->kernel), F, G, change_of(a),
                                                   a->real[4], a->real[5], POINTER(2, &r));
    return unpack_result(status, &r, out);
}

static long double loss_truth(const arguments *a) {
    const long double k = a->real[4];
    return change_of(a) == AKQ_LOSS ? F_MOMENT(k + 1) + F_MOMENT(k) * G_MOMENT(1) : NAN;
}

static akq_status moment_fixed(const arguments *a, double *out) {
    return akq_collision_moment_fixed(POINTER(1, a->kernel), F, G, change_of(a), a->real[4],
                                      a->size[1], POINTER(2, out));
}

static akq_status number_decay(const arguments *a, double *out) {
    const double *x = a->real;
    return akq_number_decay(x[0], x[1], x[2], x[3], x[4], POINTER(1, out));
}

/* u^(1-q) grows linearly in time. */
static long double number_decay_truth(const arguments *a) {
    const double *x = a->real;
    const long double gap = 1 - (long double)x[1];
    const long double power = powl((long double)x[3] / x[2], gap) + gap * x[0] * x[3] * x[4];
    return gap != 0 && fabsl(gap) < 5 ? x[3] / powl(power, 1 / gap) : NAN;
}

static akq_status gel_time(const arguments *a, double *out) {
    return akq_gel_time(a->real[0], a->real[1], a->real[2], a->real[3], POINTER(1, out));
}

static long double gel_time_truth(const arguments *a) {
    const double *x = a->real;
    const long double gap = 1 - (long double)x[1];
    return gap < 0 && x[0] > 0 ? -powl((long double)x[3] / x[2], gap) / (gap * x[0] * x[3])
                               : INFINITY;
}

static akq_status number_density(const arguments *a, double *out) {
    return akq_number_density(a->real[0], a->real[1], a->real[2], POINTER(1, out));
}

static long double number_density_truth(const arguments *a) {
    const long double m0 = a->real[0];
    return expl(2 * logl(m0) - logl(a->real[1]) - a->real[2] * m0 / a->real[1]);
}

static akq_status evolve(const arguments *a, double *out) {
    return akq_evolve(POINTER(1, a->kernel), a->real[0], a->real[1], a->size[0],
                      POINTER(2, &a->real[2]), a->real[3], POINTER(3, out));
}

static long double evolve_truth(const arguments *a) {
    return a->real[0] * expl(-(long double)a->real[1] * a->real[2]);
}

/* clang-format off */
#define GAMMA {"mean_volume", 1e-18, POSITIVE}, {"shape", 2.5, POSITIVE}
#define LOGNORMAL {"median_diameter", 2e-6, POSITIVE}, {"sigma_g", 1.6, 1, DBL_MAX}
#define ORDER {"order", 2.0 / 3, -100, 100}
#define RTOL {"rtol", 1e-5, POSITIVE}
#define MOMENTS {"m0", 1e9, POSITIVE}, {"m1", 1e-9, POSITIVE}
#define P_AND_Q(q) {"p", 2, NOT_NEGATIVE}, {"q", q, FINITE}
#define INTEGRATES (TAKES_KERNEL | EVALUATES | HAS_RTOL)
#define IS_FIXED (TAKES_KERNEL | EVALUATES | NEVER_ALLOCATES)

static const call average_calls[] = {
    {"akq_dist_moment", moment_of_gamma, moment_of_gamma_truth, NEVER_ALLOCATES, {"moment"},
     {GAMMA, {"order", 1.5, FINITE}}, {{0}}},
    {"akq_dist_moment", moment_of_lognormal, moment_of_lognormal_truth, NEVER_ALLOCATES, {"moment"},
     {LOGNORMAL, {"order", 1.5, FINITE}}, {{0}}},
    {"akq_exact_average", exact_average, one, TAKES_KERNEL, {"kernel", "average"}, {{0}}, {{0}}},
    {"akq_average_kernel", average_kernel, one, INTEGRATES, {"kernel", "average"}, {RTOL}, {{0}}},
    {"akq_mean", mean_of_exponentials, sum_of_means, INTEGRATES, {"kernel", "mean"},
     {{"mean_volume", 1e-18, POSITIVE}, {"mean_volume", 3e-20, POSITIVE}, RTOL}, {{0}}},
    {"akq_mean_binned", mean_binned, mean_binned_truth, IS_FIXED,
     {"kernel", "v", "count_v", "w", "count_w", "mean"},
     {{"v", 1e-18, POSITIVE}, {"count_v", 2, NOT_NEGATIVE},
      {"w", 7e-20, POSITIVE}, {"count_w", 3, NOT_NEGATIVE}},
     {{"n", 2, 1, ANY_LENGTH}, {"m", 2, 1, ANY_LENGTH}}},
    {"akq_collision_moment", collision_moment, loss_truth, INTEGRATES, {"kernel", "moment"},
     {GAMMA, LOGNORMAL, ORDER, RTOL}, {{"change", AKQ_LOSS, 0, 2}}},
    {"akq_collision_moment", collision_moment, loss_truth, INTEGRATES, {"kernel", "moment"},
     {GAMMA, LOGNORMAL, ORDER, RTOL}, {{"change", AKQ_NET, 0, 2}}},
    {"akq_collision_moment_fixed", moment_fixed, NULL, IS_FIXED, {"kernel", "moment"},
     {GAMMA, LOGNORMAL, ORDER}, {{"change", AKQ_GAIN, 0, 2}, {"points", 9, 2, 64}}},
    {"akq_collision_moment_fixed", moment_fixed, NULL, IS_FIXED, {"kernel", "moment"},
     {GAMMA, LOGNORMAL, ORDER}, {{"change", AKQ_NET, 0, 2}, {"points", 64, 2, 64}}},
    {"akq_number_decay", number_decay, number_decay_truth, NEVER_ALLOCATES, {"m0_t"},
     {P_AND_Q(0.25), MOMENTS, {"t", 1e-3, NOT_NEGATIVE}}, {{0}}},
    {"akq_gel_time", gel_time, gel_time_truth, NEVER_ALLOCATES, {"t"},
     {P_AND_Q(1.5), MOMENTS}, {{0}}},
    {"akq_number_density", number_density, number_density_truth, NEVER_ALLOCATES, {"n"},
     {MOMENTS, {"v", 2e-18, NOT_NEGATIVE}}, {{0}}},
    {"akq_evolve", evolve, evolve_truth, INTEGRATES | FILLS_ARRAY | IS_SLOW,
     {"kernel", "t", "m0_t"},
     {MOMENTS, {"t", 1e8, NOT_NEGATIVE}, RTOL}, {{"n", 1, 0, ANY_LENGTH}}},
    {0}};
/* clang-format on */

REGISTER_CALLS(average_calls)
