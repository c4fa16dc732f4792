#include "support/partial_moments.h"

#include <math.h>

akq_dist dist_of(test_mode mode) {
    return (mode.is_gamma ? akq_gamma : akq_lognormal)(mode.size, mode.shape);
}

static long double variance(test_mode f) {
    return powl(3 * logl(f.shape), 2);
}

/* The median of ln v under the weight v^a. */
static long double log_median(test_mode f, long double a) {
    return logl(acosl(-1) / 6) + 3 * logl(f.size) + a * variance(f);
}

static long double gamma_scale(test_mode f) {
    return (long double)f.size / f.shape;
}

long double whole_moment(test_mode f, long double a) {
    if (f.is_gamma) {
        return powl(gamma_scale(f), a) * expl(lgammal(f.shape + a) - lgammal(f.shape));
    }
    return expl(a * log_median(f, a / 2));
}

static long double normal_below(long double distance, long double variance) {
    return variance > 0 ? erfcl(-distance / sqrtl(2 * variance)) / 2 : distance > 0;
}

/* The series of the incomplete gamma function, whose terms are all positive. */
long double share_below(test_mode f, long double a, long double limit) {
    if (!f.is_gamma) {
        return normal_below(logl(limit) - log_median(f, a), variance(f));
    }
    const long double k = f.shape + a;
    const long double x = limit / gamma_scale(f);
    if (x > k + 12 * sqrtl(k) + 60) {
        return 1;
    }
    long double term = expl(k * logl(x) - x - lgammal(k + 1));
    long double sum = 0;
    for (int n = 1; term > 1e-22L * sum; n++) {
        sum += term;
        term *= x / (k + n);
    }
    return sum;
}

/* The hypergeometric series of the incomplete beta function, at x = odds/(1 + odds). */
static long double beta_below(long double p, long double q, long double odds) {
    const long double x = odds / (1 + odds);
    long double term =
        expl(p * logl(x) - q * log1pl(odds) + lgammal(p + q) - lgammal(p + 1) - lgammal(q));
    long double sum = 0;
    for (int n = 0; term > 1e-24L * sum; n++) {
        sum += term;
        term *= x * (p + q + n) / (p + 1 + n);
    }
    return sum;
}

long double share_below_ratio(test_mode f, long double a, test_mode g, long double b,
                              long double ratio) {
    if (!f.is_gamma) {
        return normal_below(logl(ratio) + log_median(g, b) - log_median(f, a),
                            variance(f) + variance(g));
    }
    const long double odds = ratio * gamma_scale(g) / gamma_scale(f);
    const long double p = f.shape + a;
    const long double q = g.shape + b;
    return odds < (p + 1) / (q + 1) ? beta_below(p, q, odds) : 1 - beta_below(q, p, 1 / odds);
}
