#include "average/distribution.h"

#include <float.h>

#include "core/constants.h"
#include "core/status.h"
#include "core/wide_math.h"

akq_dist akq_exponential(double mean_volume) {
    return akq_gamma(mean_volume, 1);
}

akq_dist akq_gamma(double mean_volume, double shape) {
    return (akq_dist){AKQI_GAMMA, 0, {mean_volume, shape, 0}};
}

akq_dist akq_lognormal(double median_diameter, double sigma_g) {
    return (akq_dist){AKQI_LOGNORMAL, 0, {median_diameter, sigma_g, 0}};
}

akq_status akqi_check_dist(const char *name, const akq_dist *f) {
    const bool is_gamma = f->family == AKQI_GAMMA;
    AKQI_REQUIRE((is_gamma || f->family == AKQI_LOGNORMAL) && f->reserved == 0 &&
                     f->parameter[2] == 0,
                 "%s is not a distribution from akq_exponential, akq_gamma or akq_lognormal", name);
    const double size = f->parameter[0];
    const double shape = f->parameter[1];
    AKQI_REQUIRE(akqi_is_positive(size), "%s: %s must be finite and positive, not %g", name,
                 is_gamma ? "mean_volume" : "median_diameter", size);
    AKQI_REQUIRE(akqi_is_positive(shape) && (is_gamma || shape >= 1), "%s: %s, not %.16g", name,
                 is_gamma ? "shape must be finite and positive"
                          : "sigma_g must be finite and at least 1",
                 shape);
    return AKQ_OK;
}

/* Stirling's series, which leaves 1e-19 from 12 on, after Γ(k + 1) = k Γ(k) has moved k there.
 * lgamma is of no use: it writes a global, and the differences needed here would cancel. */
long double akqi_stirling_rest(long double k) {
    static const long double series[] = {1.0L / 12,    -1.0L / 360,      1.0L / 1260,
                                         -1.0L / 1680, 1.0L / 1188,      -691.0L / 360360,
                                         1.0L / 156,   -3617.0L / 122400};
    long double far = k;
    long double product = 1;
    while (far < 12) {
        product *= far;
        far += 1;
    }
    const long double inverse = 1 / far;
    long double rest = 0;
    for (size_t i = sizeof series / sizeof series[0]; i-- > 0;) {
        rest = rest * inverse * inverse + series[i];
    }
    rest *= inverse;
    if (far != k) {
        rest += (far - 0.5L) * logl(far) - (k - 0.5L) * logl(k) - (far - k) - logl(product);
    }
    return rest;
}

/* ln(Γ(k + t) / (Γ(k) k^t)), which is k ((1 + u) ln(1 + u) - u) - ln(1 + u)/2 with u = t/k, and
 * the rests. */
static long double log_gamma_ratio(long double k, long double t) {
    const long double u = t / k;
    const long double log_growth = logl((k + t) / k);
    long double leading = (k + t) * log_growth - t;
    if (fabsl(u) < 0.125L) {
        leading = 0;
        for (int j = 22; j >= 2; j--) {
            leading = 1.0L / (j * (j - 1)) - u * leading;
        }
        leading *= t * u;
    }
    return leading - log_growth / 2 + akqi_stirling_rest(k + t) - akqi_stirling_rest(k);
}

long double akqi_log_moment(const akq_dist *f, long double spread, double order) {
    const long double size = f->parameter[0];
    if (f->family == AKQI_GAMMA) {
        return order * akqi_wide_log(size) +
               (order == 1 ? 0 : log_gamma_ratio(f->parameter[1], order));
    }
    return order *
           (akqi_wide_log(AKQI_PI_LONG / 6 * size * size * size) + order * spread * spread / 2);
}

akq_status akq_dist_moment(akq_dist f, double order, double *moment) {
    AKQI_REQUIRE_POINTER(moment);
    *moment = NAN;
    AKQI_TRY(akqi_check_dist("f", &f));
    AKQI_REQUIRE_FINITE(order);
    if (f.family == AKQI_GAMMA && order <= -f.parameter[1]) {
        return AKQI_FAIL(AKQ_EDIVERGE, "a gamma distribution of shape %g has no moment of order %g",
                         f.parameter[1], order);
    }
    const long double logarithm = akqi_log_moment(&f, 3 * logl(f.parameter[1]), order);
    const long double value = expl(fmaxl(fminl(logarithm, 800), -800));
    if (value > DBL_MAX || value < DBL_MIN) {
        return AKQI_FAIL(AKQ_ERANGE, "the moment of order %g is e^%.4Lg, which no double holds",
                         order, logarithm);
    }
    *moment = (double)value;
    return AKQ_OK;
}
