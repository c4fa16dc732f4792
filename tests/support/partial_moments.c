#include "support/partial_moments.h"

#include <math.h>

akq_dist dist_of(test_mode mode) {
    if (mode.power != 0) {
        return mode.power == BY_DIAMETER ? akq_gamma_diameter(mode.size, mode.shape)
                                         : akq_generalized_gamma(mode.size, mode.shape, mode.power);
    }
    return (mode.is_gamma ? akq_gamma : akq_lognormal)(mode.size, mode.shape);
}

static long double power_of(test_mode f) {
    return f.power == BY_DIAMETER ? 1.0L / 3 : f.power == 0 ? 1 : f.power;
}

test_mode generalized(test_mode f, double power) {
    if (f.is_gamma) {
        f.power = power;
        f.shape /= (double)power_of(f);
        f.size = power == BY_DIAMETER ? cbrt(f.size) : f.size;
    }
    return f;
}

double volume_of(test_mode f) {
    return f.is_gamma && f.power != BY_DIAMETER ? f.size : 0.5236 * pow(f.size, 3);
}

double spread_of(test_mode f) {
    return f.is_gamma ? 1 / sqrt(f.shape) / (double)power_of(f) : fmax(3 * log(f.shape), 0.1);
}

static long double variance(test_mode f) {
    return powl(3 * logl(f.shape), 2);
}

/* The median of ln v under the weight v^a. */
static long double log_median(test_mode f, long double a) {
    return logl(acosl(-1) / 6) + 3 * logl(f.size) + a * variance(f);
}

/* (v / scale)^power has the gamma density. */
static long double gamma_scale(test_mode f) {
    if (f.power == BY_DIAMETER) {
        return acosl(-1) / 6 * powl((long double)f.size / f.shape, 3);
    }
    return f.power == 0 ? (long double)f.size / f.shape
                        : f.size * expl(lgammal(f.shape) - lgammal(f.shape + 1 / power_of(f)));
}

test_density density_of(test_mode f) {
    if (f.is_gamma) {
        return (test_density){true, logl(gamma_scale(f)), power_of(f), f.shape,
                              logl(power_of(f)) - lgammal(f.shape)};
    }
    return (test_density){false, log_median(f, 0), 1 / sqrtl(variance(f)), 0,
                          -logl(2 * acosl(-1) * variance(f)) / 2};
}

long double density_at(const test_density *f, long double log_v) {
    const long double y = f->rate * (log_v - f->centre);
    return expl(f->log_factor + (f->is_gamma ? f->shape * y - expl(y) : -y * y / 2));
}

long double whole_moment(test_mode f, long double a) {
    if (f.is_gamma) {
        return powl(gamma_scale(f), a) *
               expl(lgammal(f.shape + a / power_of(f)) - lgammal(f.shape));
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
    const long double k = f.shape + a / power_of(f);
    const long double x = powl(limit / gamma_scale(f), power_of(f));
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
    const long double odds = powl(ratio * gamma_scale(g) / gamma_scale(f), power_of(f));
    const long double p = f.shape + a / power_of(f);
    const long double q = g.shape + b / power_of(g);
    return odds < (p + 1) / (q + 1) ? beta_below(p, q, odds) : 1 - beta_below(q, p, 1 / odds);
}
