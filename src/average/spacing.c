#include "average/spacing.h"

#include "average/ladder.h"
#include "core/constants.h"

static double step_for(const akqi_plan *plan, double frequency) {
    return fmin(AKQI_RIPPLE_FREQUENCY * AKQI_PI / frequency, plan->longest_step);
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
    const double step = step_for(plan, frequency);
    const bool fits = count_steps(to - from, step, steps);
    for (size_t i = 0; i < steps->size; i++) {
        steps->x[i] = from + step * (double)i;
        steps->length[i] = step;
    }
    return fits;
}

/* A gamma weight falls only as a power toward small volumes, so there the steps grow:
 *
 *     x = t + share · scale (1 - e^(-t/scale)),   in equal steps of t. */
typedef struct stretch {
    double share, scale;
} stretch;

/* The t of an x, by Newton's method from below the root of a concave function. */
static double unstretched(stretch by, double x) {
    const double length = by.share * by.scale;
    double t = x > 0 ? x / (1 + by.share) : fmax(x, -by.scale * log(1 - x / length));
    for (int step = 0; step < 2; step++) {
        const double fade = exp(-t / by.scale);
        t -= (t + length * (1 - fade) - x) / (1 + by.share * fade);
    }
    return t;
}

/* The spectrum of a gamma weight of shape k is Γ(k + iω): first Gaussian, and then e^(-π ω/2). It
 * comes from a saddle point to the right of the peak, so the step is set there. The plain numbers
 * were tuned for the fewest points on the Fuchs kernel; none of them bears on the error estimate.
 */
static bool space_gamma(const akqi_mode *mode, const akqi_plan *plan, akqi_steps *steps) {
    const double shape = mode->shape + mode->slope;
    const double lowest = fmax(shape + mode->least_power + plan->least_power, 0.05);
    const double highest = fmax(shape + mode->most_power + plan->most_power, 1);
    const double origin = akqi_mode_origin(mode);
    const double z_below = sqrt(2 * (plan->depth + (lowest < 1 ? 5 : 0)));
    const double z_above = sqrt(2 * plan->depth);
    const double from =
        log(lowest / mode->shape) + akqi_mode_reach(true, 1 / sqrt(lowest), -z_below);
    const double to =
        log(highest / mode->shape) + akqi_mode_reach(true, 1 / sqrt(highest), z_above);

    const stretch by = {0.6 / fmax(shape, 1), plan->stretch_scale};
    const double linear = plan->digits * (2 / AKQI_PI);
    const double frequency = 1.03 * sqrt(2 * highest * plan->digits + linear * linear);
    const double saddle = log((highest + 0.4 * frequency) / mode->shape) - origin;
    const double step = step_for(plan, frequency) / (1 + by.share * exp(-saddle / by.scale));
    const double first = unstretched(by, from - origin);
    const bool fits = count_steps(unstretched(by, to - origin) - first, step, steps);
    for (size_t i = 0; i < steps->size; i++) {
        const double t = first + step * (double)i;
        const double rise = expm1(-t / by.scale);
        steps->x[i] = origin + (t - by.share * by.scale * rise);
        steps->length[i] = step * (1 + by.share + by.share * rise);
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
