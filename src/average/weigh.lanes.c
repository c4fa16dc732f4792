#include "average/weigh.h"

#include "simd/lanes.h"

/* e^x - 1 - x. Below 0.35 the difference cancels, and the series to x^14 leaves 2e-18. */
LANES_INLINE lanes exp_excess(lanes x, lanes exp_less_one) {
    const lanes_mask is_small = lanes_less(lanes_abs(x), lanes_of(0.35));
    if (!lanes_any(is_small)) {
        return exp_less_one - x;
    }
    lanes series = lanes_of(0);
    double coefficient = 1.0 / 87178291200; /* 1/14! */
#pragma GCC unroll 13
    for (int power = 14; power >= 2; power--) {
        series = lanes_fma(series, x, lanes_of(coefficient));
        coefficient *= power;
    }
    return lanes_select(is_small, series * (x * x), exp_less_one - x);
}

/* Clamping the volume, not x, is exact enough: nothing that matters lies near the limits. */
LANES_INLINE lanes volume_at(const akqi_mode *mode, lanes x) {
    const lanes volume = mode->volume * lanes_exp(x);
    return lanes_min(lanes_max(volume, lanes_of(AKQI_LEAST_VOLUME)), lanes_of(AKQI_MOST_VOLUME));
}

static void locate(const akqi_mode *mode, size_t n, const double *x, double *volume,
                   double *log_weight) {
    const double inverse_width = mode->width > 0 ? 1 / mode->width : 0;
    for (size_t i = 0; i < n; i += LANES) {
        const lanes here = lanes_load_some(x + i, n - i);
        const lanes z = here * inverse_width;
        lanes logarithm = -0.5 * z * z;
        if (mode->shape > 0) {
            logarithm = mode->slope * here - mode->shape * exp_excess(here, lanes_expm1(here));
        }
        lanes_store_some(volume + i, n - i, volume_at(mode, here));
        lanes_store_some(log_weight + i, n - i, logarithm);
    }
}

/* ψ = e^(*exponent) · result at d = ln(v/w). With r = e^(-|d|) and u = ln(1 + r):
 *
 *     GAIN   φ = w^k (e^(k t) - 1), where t = ln(1 + v/w) = max(d, 0) + u
 *     NET    φ = max(v, w)^k ((1 + r)(e^(c u) - 1) - r (r^c - 1)), where c = k - 1
 *
 * NET's two terms have one sign. The leading power goes to the exponent, which cannot overflow.
 * Beyond |d| = 80, u is r to rounding. */
LANES_INLINE lanes ratio_factor(const akqi_moment *moment, lanes d, lanes *exponent) {
    const double k = moment->order;
    const lanes above = lanes_max(d, lanes_of(0));
    const lanes below = lanes_min(d, lanes_of(0));
    const lanes r = lanes_exp(-lanes_min(above - below, lanes_of(80)));
    const lanes u = lanes_log1p(r);
    if (moment->change == AKQ_GAIN) {
        const double rise = k > 0 ? k : 0;
        *exponent = (rise - moment->a) * above + rise * u +
                    (lanes_min(below + 80.0, lanes_of(0)) - moment->a * below);
        return (k > 0 ? -1.0 : 1.0) * lanes_expm1(-fabs(k) * (above + u));
    }
    const double c = k - 1;
    const lanes first = (1.0 + r) * lanes_expm1(c * u) / r;
    const lanes second = lanes_expm1(-fabs(c) * (above - below));
    if (c > 0) {
        *exponent = (c - moment->a) * above + (1 - moment->a) * below;
        return first - second;
    }
    *exponent = (k - moment->a) * below - moment->a * above;
    return lanes_fma(first, 1.0 + second, second);
}

/* The weight goes on in two halves, since a large β may make up for one that no double holds. */
static void weigh(const akqi_moment *moment, size_t n, const double *x, double base,
                  double direction, const double *log_weight, double shared, const double *beta,
                  double *term) {
    for (size_t i = 0; i < n; i += LANES) {
        lanes exponent = lanes_of(0);
        lanes factor = lanes_of(1);
        if (moment->change != AKQ_LOSS) {
            const lanes d = base + direction * lanes_load_some(x + i, n - i);
            factor = ratio_factor(moment, d, &exponent);
        }
        const lanes half =
            lanes_exp(0.5 * (exponent + (shared + lanes_load_some(log_weight + i, n - i))));
        lanes_store_some(term + i, n - i,
                         (lanes_load_some(beta + i, n - i) * half) * (factor * half));
    }
}

/* The x with e^x - 1 - x = ζ²/2 and the sign of ζ, at which a gamma weight equals the normal one,
 * and dx/dζ. Newton's method on the root of the left side starts within 8 %, and the derivative
 * of its fourth step is good to 1e-12. */
LANES_INLINE lanes gamma_position(lanes zeta, lanes *derivative) {
    const lanes size = lanes_abs(zeta);
    const lanes_mask is_left = lanes_less(zeta, lanes_of(0));
    const lanes left = size * lanes_fma(size, lanes_of(0.5), 1.0 / (1.0 + 0.4 * size));
    const lanes right = lanes_log(1.0 + size * lanes_fma(size, lanes_of(0.5), lanes_of(1)));
    lanes x =
        lanes_select(lanes_less(size, lanes_of(0.01)), zeta, lanes_select(is_left, -left, right));
    for (int step = 0; step < 4; step++) {
        const lanes rise = lanes_expm1(x);
        const lanes root = lanes_sqrt(2.0 * exp_excess(x, rise));
        *derivative = root / lanes_abs(rise);
        x += *derivative * lanes_select(is_left, root - size, size - root);
    }
    return x;
}

static void carry_to_gamma(const akqi_mode *mode, size_t n, const double *z,
                           const double *normal_weight, double *x, double *volume, double *weight) {
    lanes total = lanes_of(0);
    for (size_t i = 0; i < n; i += LANES) {
        lanes derivative;
        /* The 1e-100 moves a node off 0, where the derivative is 0/0. */
        const lanes here =
            gamma_position(mode->width * lanes_load_some(z + i, n - i) + 1e-100, &derivative);
        const lanes share = derivative * lanes_load_weights(normal_weight + i, n - i);
        total += share;
        lanes_store_some(x + i, n - i, here);
        lanes_store_some(volume + i, n - i, volume_at(mode, here));
        lanes_store_some(weight + i, n - i, share * lanes_exp(mode->slope * here));
    }
    const double scale = 1 / lanes_total(total);
    for (size_t i = 0; i < n; i += LANES) {
        lanes_store_some(weight + i, n - i, scale * lanes_load_some(weight + i, n - i));
    }
}

static void carry(const akqi_mode *mode, size_t n, const double *z, const double *normal_weight,
                  double *x, double *volume, double *weight) {
    if (mode->shape > 0) {
        carry_to_gamma(mode, n, z, normal_weight, x, volume, weight);
        return;
    }
    for (size_t i = 0; i < n; i += LANES) {
        const lanes here = mode->width * lanes_load_some(z + i, n - i);
        lanes_store_some(x + i, n - i, here);
        lanes_store_some(volume + i, n - i, volume_at(mode, here));
        lanes_store_some(weight + i, n - i, lanes_load_some(normal_weight + i, n - i));
    }
}

const akqi_weigher AKQI_FOR_THIS_ISA(akqi_weigher) = {locate, weigh, carry};
