#include "distribution/gamma_function.h"

#include <float.h>
#include <math.h>

#include "core/constants.h"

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

/* With u = t/k it is k ((1 + u) ln(1 + u) - u) - ln(1 + u)/2, and the rests. The first term cancels
 * at a small u, where its series to u^22 leaves 1e-21. */
long double akqi_log_gamma_ratio(long double k, long double t) {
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

/* e^y - 1 - y. */
static long double exp_excess(long double y) {
    if (fabsl(y) > 0.125L) {
        return expm1l(y) - y;
    }
    long double series = 1;
    for (int j = 14; j > 2; j--) {
        series = 1 + series * y / j;
    }
    return series * y * y / 2;
}

/* Temme's uniform expansion (NIST DLMF 8.12) in η, where η²/2 = e^y - 1 - y. Its first two terms
 * leave 1e-14 from this shape on. Below it, the series take up to 10 √k terms. Derived. */
#define LEAST_ASYMPTOTIC_SHAPE 1e5L

static akqi_shares asymptotic_shares(long double k, long double y, long double excess) {
    const long double eta = copysignl(sqrtl(2 * excess), y);
    const long double mu = expm1l(y);
    long double first = -1.0L / 3 + eta * (1.0L / 12 + eta * (-2.0L / 135 + eta / 864));
    long double second = -1.0L / 540 - eta / 288;
    if (fabsl(eta) > 2e-3L) { /* where these do not cancel too much */
        first = 1 / mu - 1 / eta;
        second = 1 / (eta * eta * eta) - (1 / (mu * mu) + 1 / mu + 1.0L / 12) / mu;
    }
    const long double rest = expl(-k * excess) / sqrtl(2 * AKQI_PI_LONG * k) * (first + second / k);
    const long double distance = eta * sqrtl(k / 2);
    return (akqi_shares){(double)(erfcl(-distance) / 2 - rest),
                         (double)(erfcl(distance) / 2 + rest)};
}

/* γ(k, t) e^t / t^k, by its series of positive terms. */
static long double lower_series(long double k, long double t) {
    long double term = 1 / k;
    long double sum = term;
    for (int n = 1; term > DBL_EPSILON / 1024 * sum; n++) {
        term *= t / (k + n);
        sum += term;
    }
    return sum;
}

/* Γ(k, t) e^t / t^k for t > k + 1, by Legendre's continued fraction and Lentz's method. */
static long double upper_fraction(long double k, long double t) {
    long double denominator = t + 1 - k;
    long double forward = INFINITY;
    long double backward = 1 / denominator;
    long double fraction = backward;
    long double change = 0;
    for (int n = 1; fabsl(change - 1) > DBL_EPSILON / 64; n++) {
        const long double numerator = n * (k - n);
        denominator += 2;
        backward = 1 / (denominator + numerator * backward);
        forward = denominator + numerator / forward;
        change = backward * forward;
        fraction *= change;
    }
    return fraction;
}

akqi_shares akqi_gamma_shares(long double k, long double y) {
    const long double excess = exp_excess(fminl(y, 5000));
    if (k * excess > 800) { /* the smaller share is below the least double */
        return (akqi_shares){y > 0, y < 0};
    }
    if (k >= LEAST_ASYMPTOTIC_SHAPE) {
        return asymptotic_shares(k, y, excess);
    }
    const long double t = k * expl(y);
    const long double factor = /* t^k e^-t / Γ(k) */
        sqrtl(k / (2 * AKQI_PI_LONG)) * expl(-k * excess - akqi_stirling_rest(k));
    if (t > k + 1) {
        const long double above = factor * upper_fraction(k, t);
        return (akqi_shares){(double)(1 - above), (double)above};
    }
    const long double below = fminl(factor * lower_series(k, t), 1);
    return (akqi_shares){(double)below, (double)(1 - below)};
}
