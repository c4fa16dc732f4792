#include "average/spacing.h"

#include "average/ladder.h"
#include "core/constants.h"

/* A gamma weight falls only as a power toward small volumes, so there the steps grow:
 *
 *     x = (1 - SHARE) t + SHARE · SCALE (1 - e^(-t/SCALE)),   in equal steps of t.
 *
 * The two numbers were tuned for the fewest points on the Brownian kernels. */
#define SHARE 0.25
#define SCALE 1.6

static double stretched(double t, double fade, double *slope) {
    *slope = 1 - SHARE + SHARE * fade;
    return (1 - SHARE) * t + SHARE * SCALE * (1 - fade);
}

/* Newton's method, from below the root of a concave function. */
static double unstretched(double x) {
    double t = x > 0 ? x : fmax(x, -SCALE * log(1 - x / (SHARE * SCALE)));
    for (int step = 0; step < 2; step++) {
        double slope = 0;
        const double miss = stretched(t, exp(-t / SCALE), &slope) - x;
        t -= miss / slope;
    }
    return t;
}

static bool count_steps(double length, double step, akqi_steps *steps) {
    const double count = ceil(length / step) + 1;
    steps->size = count <= AKQI_MOST_STEPS ? (size_t)count : 0;
    return steps->size > 0;
}

/* The spectrum of the weight falls as e^(-(ω width)²/2), and that of a kernel with singularities at
 * v = -w as e^(-π ω). A power p of the volume moves the peak to p width². */
static bool space_lognormal(const akqi_mode *mode, const akqi_plan *plan, akqi_steps *steps) {
    const double width = mode->width;
    const double reach = sqrt(2 * plan->depth) * width;
    const double from = (mode->least_power + plan->least_power) * width * width - reach;
    const double to = (mode->most_power + plan->most_power) * width * width + reach;
    const double turn = AKQI_PI / width; /* where the one decay takes over from the other */
    const double gaussian = sqrt(2 * plan->digits);
    const double frequency =
        gaussian < turn ? gaussian / width : (plan->digits + turn * turn / 2) / AKQI_PI;
    const double step = fmin(AKQI_RIPPLE_FREQUENCY * AKQI_PI / frequency, plan->longest_step);
    const bool fits = count_steps(to - from, step, steps);
    for (size_t i = 0; i < steps->size; i++) {
        steps->x[i] = from + step * (double)i;
        steps->length[i] = step;
    }
    return fits;
}

/* The spectrum of a gamma weight of shape k is Γ(k + iω): first Gaussian, and then e^(-π ω/2). */
static bool space_gamma(const akqi_mode *mode, const akqi_plan *plan, akqi_steps *steps) {
    const double shape = mode->shape + mode->slope;
    const double lowest = fmax(shape + mode->least_power + plan->least_power, 0.05);
    const double highest = fmax(shape + mode->most_power + plan->most_power, 1);
    const double origin = akqi_mode_origin(mode);
    const double z = sqrt(2 * plan->depth);
    const double from = log(lowest / mode->shape) + akqi_mode_reach(true, 1 / sqrt(lowest), -z);
    const double to = log(highest / mode->shape) + akqi_mode_reach(true, 1 / sqrt(highest), z);
    const double linear = plan->digits * (2 / AKQI_PI);
    const double frequency = sqrt(2 * highest * plan->digits + linear * linear);
    const double step = fmin(AKQI_RIPPLE_FREQUENCY * AKQI_PI / frequency, plan->longest_step);
    const double first = unstretched(from - origin);
    const bool fits = count_steps(unstretched(to - origin) - first, step, steps);
    for (size_t i = 0; i < steps->size; i++) {
        const double t = first + step * (double)i;
        const double rise = expm1(-t / SCALE);
        steps->x[i] = origin + ((1 - SHARE) * t - SHARE * SCALE * rise);
        steps->length[i] = step * (1 + SHARE * rise);
    }
    return fits;
}

bool akqi_space_steps(const akqi_mode *mode, const akqi_plan *plan, akqi_steps *steps) {
    if (!(mode->shape > 0 ? space_gamma : space_lognormal)(mode, plan, steps)) {
        return false;
    }
    const double least = steps->x[0];
    const double most = steps->x[steps->size - 1];
    return least > -700 && most < 700 && mode->volume * exp(least) > AKQI_LEAST_VOLUME &&
           mode->volume * exp(most) < AKQI_MOST_VOLUME;
}
