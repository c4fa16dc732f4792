#include "average/moment.h"

#include <float.h>

#include "core/wide_math.h"

static inline akq_status tilt(double power, akqi_mode *mode, akqi_moment *moment) {
    if (power != 0) {
        const akqi_tilt taken = mode->family->tilt(mode, power);
        moment->log_factor += taken.log_factor;
        moment->rounding += taken.rounding;
    }
    if (!(mode->volume >= 1e-280 && mode->volume <= 1e280)) {
        return AKQI_FAIL(AKQ_ERANGE,
                         "order %g over so wide a distribution needs volumes that no double holds",
                         moment->order);
    }
    return AKQ_OK;
}

/* Sets ψ = 1 wherever φ is a product of powers. Then φ ~ v^(*small) as v → 0, and v^(*large) as
 * w → 0. */
static void simplify(akqi_moment *moment, double *small, double *large) {
    const double k = moment->order;
    const akq_change change = moment->change;
    if (change == AKQ_GAIN && k != 0 && k != 1) {
        *small = 1;
        *large = k > 0 ? k : 0;
    } else if (change == AKQ_NET && k != 0 && k != 1 && k != 2) {
        *small = k < 1 ? k : 1;
        *large = k - *small;
    } else {
        moment->change = AKQ_LOSS;
        *small = *large = change == AKQ_NET ? k / 2 : k;
        if (change == AKQ_GAIN) {
            moment->multiplier = k;
        } else if (change == AKQ_NET) {
            moment->multiplier = k == 0 ? -1 : 2 * (k - 1);
        }
    }
}

static akq_status check_existence(const akqi_traits *traits, const char *name, const akq_dist *f,
                                  const akqi_mode *mode, double power) {
    if (!traits->has_callback && mode->small_power + power + traits->axis_power <= 0) {
        return AKQI_FAIL(AKQ_EDIVERGE,
                         "the integral diverges: %s has shape %g, and the integrand goes as the "
                         "power %g of its smallest volumes",
                         name, f->parameter[1], power + traits->axis_power);
    }
    return AKQ_OK;
}

akq_status akqi_moment_prepare(const akq_kernel *kernel, const akq_dist *f, const akq_dist *g,
                               akq_change change, double order, akqi_moment *moment) {
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_TRY(akqi_check_dist("f", f, &moment->v));
    AKQI_TRY(akqi_check_dist("g", g, &moment->w));
    AKQI_REQUIRE(change == AKQ_LOSS || change == AKQ_GAIN || change == AKQ_NET,
                 "change must be AKQ_LOSS, AKQ_GAIN or AKQ_NET, not %d", (int)change);
    AKQI_REQUIRE(islessequal(fabs(order), 100), "order must be from -100 to 100, not %g", order);
    moment->kernel = kernel;
    moment->powers[0] = moment->powers[1] = (akqi_interval){0, 0};
    moment->change = change;
    moment->order = order;
    moment->offset = 0;
    moment->multiplier = 1;
    moment->log_factor = 0;
    moment->rounding = 0;
    moment->most_evals = AKQI_MAX_EVALS;

    double small = 0;
    double large = 0;
    simplify(moment, &small, &large);
    if (moment->multiplier == 0) {
        return AKQ_OK;
    }
    const akqi_traits *traits = akqi_kernel_traits(kernel);
    AKQI_TRY(check_existence(traits, "f", f, &moment->v, small));
    AKQI_TRY(check_existence(traits, "g", g, &moment->w, order - large));

    moment->a = small;
    if (moment->change != AKQ_LOSS) {
        moment->a += (large - small) * (moment->v.volume / (moment->v.volume + moment->w.volume));
        moment->powers[0] =
            (akqi_interval){fmin(small, large) - moment->a, fmax(small, large) - moment->a};
        moment->powers[1] = (akqi_interval){-moment->powers[0].to, -moment->powers[0].from};
    }
    AKQI_TRY(tilt(moment->a, &moment->v, moment));
    AKQI_TRY(tilt(order - moment->a, &moment->w, moment));
    if (moment->change != AKQ_LOSS) {
        /* order - a was rounded, and the powers must add up. */
        const long double lost = ((long double)order - moment->a) - (order - moment->a);
        moment->log_factor += lost * log(moment->w.volume);
        moment->offset = (double)akqi_wide_log((long double)moment->v.volume / moment->w.volume);
        moment->rounding += DBL_EPSILON * (1 + fabs(order)) * (4 + fabs(moment->offset));
    }
    return AKQ_OK;
}

/* Zeros from a catalog kernel that is not zero elsewhere, off the diagonal, have underflowed. */
static bool has_underflowed(const akqi_moment *moment) {
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    if (traits->has_callback ||
        (traits->kinked && moment->v.width == 0 && akqi_modes_are_equal(&moment->v, &moment->w))) {
        return false;
    }
    const double v = 1e100;
    const double w = 2e100;
    double beta = 0;
    return akqi_kernel_pairs(moment->kernel, 1, &v, &w, &beta) == AKQ_OK && beta != 0;
}

akq_status akqi_moment_rescale(const akqi_moment *moment, akqi_estimate *estimate) {
    if (!isfinite(estimate->magnitude)) {
        return AKQI_FAIL(AKQ_ERANGE, "the sum of the kernel's values overflows");
    }
    if (estimate->magnitude < AKQI_LEAST_MAGNITUDE) {
        if (estimate->magnitude > 0 || has_underflowed(moment)) {
            return AKQI_FAIL(AKQ_ERANGE, "the integrand underflows at these volumes");
        }
        /* Near the centre, and off the diagonal if the modes have any width. */
        return akqi_kernel_check_underflow(
            moment->kernel, moment->v.volume / (1 + fmin(moment->v.width, 1)),
            moment->w.volume * (1 + fmin(moment->w.width, 1)), AKQI_LEAST_MAGNITUDE);
    }
    if (moment->log_factor == 0 && moment->multiplier == 1) {
        return AKQ_OK;
    }
    const long double factor = akqi_wide_exp(moment->log_factor);
    const long double size = factor * fabs(moment->multiplier);
    if (size * estimate->magnitude > DBL_MAX || size * estimate->magnitude < DBL_MIN) {
        return AKQI_FAIL(AKQ_ERANGE, "the moment is near e^%.4Lg, which no double holds",
                         moment->log_factor + log(estimate->magnitude));
    }
    estimate->value = (double)(factor * moment->multiplier * estimate->value);
    estimate->magnitude = (double)(size * estimate->magnitude);
    estimate->error =
        size * estimate->error <= DBL_MAX ? (double)(size * estimate->error) : INFINITY;
    return AKQ_OK;
}

akq_status akqi_moment_blame(const akqi_moment *moment, double v, double w, double beta) {
    if (isfinite(beta)) {
        return AKQI_FAIL(AKQ_ERANGE, "the integrand overflows at v = %.17g, w = %.17g", v, w);
    }
    return akqi_kernel_blame(moment->kernel, v, w, beta);
}
