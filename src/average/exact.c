/* The closed forms of II = ∬ β e^(-x-y) dx dy = 2p for the dimensionless catalog. */
#include <float.h>
#include <string.h>

#include "akquad/average.h"
#include "core/status.h"
#include "kernel/kernel.h"
#include "rule/small.h"

static long double beta_function(long double a, long double b) {
    return tgammal(a) * tgammal(b) / tgammal(a + b);
}

/* Eq. 55: 6 Γ(10/3) ∫₀¹ t² (1 - t) / ((1 - t + t²)³ (1 + t³)^(1/3)) dt. The nearest poles, at
 * e^(±iπ/3), leave Gauss-Legendre an error near 3.7^(-2n). */
static akq_status settling_integral(long double *integral) {
    enum { POINTS = 32 };
    double nodes[POINTS];
    double weights[POINTS];
    AKQI_TRY(akqi_small_legendre(POINTS, nodes, weights));
    long double sum = 0;
    for (size_t i = 0; i < POINTS; i++) {
        const long double t = (1.0L + nodes[i]) / 2;
        const long double quadratic = 1 - t + t * t;
        sum += weights[i] * t * t * (1 - t) /
               (quadratic * quadratic * quadratic * cbrtl(1 + t * t * t));
    }
    *integral = 3 * tgammal(10.0L / 3) * sum;
    return AKQ_OK;
}

static bool is(const akqi_part *part, const char *name) {
    return strcmp(part->name, name) == 0;
}

static akq_status closed_form(const akqi_part *part, long double *integral) {
    if (part->name == NULL) {
        return AKQI_FAIL(AKQ_EPROPERTY, "a callback has no closed form; use akq_average_kernel");
    }
    const long double s = 1.0L / part->fractal_dimension;
    if (is(part, "cr")) {
        if (s == 1) {
            return AKQI_FAIL(AKQ_EDIVERGE, "the average of cr diverges at fractal_dimension 1");
        }
        *integral = 2 + 2 * tgammal(1 + s) * tgammal((part->fractal_dimension - 1) * s);
    } else if (is(part, "sc")) {
        *integral = 2 + 6 * tgammal(5.0L / 3) * tgammal(4.0L / 3);
    } else if (is(part, "fm")) {
        *integral = 2 * tgammal(2 * s + 1.5L) *
                    (beta_function(2 * s + 0.5L, 0.5L) + beta_function(s + 0.5L, s + 0.5L));
    } else if (is(part, "sd")) {
        return settling_integral(integral);
    } else if (is(part, "constant") || is(part, "product")) {
        *integral = 1;
    } else if (is(part, "additive")) {
        *integral = 2;
    } else {
        return AKQI_FAIL(AKQ_EPROPERTY,
                         "%s has no closed form here; use akq_average_kernel or akq_mean",
                         part->name);
    }
    return AKQ_OK;
}

akq_status akq_exact_average(const akq_kernel *kernel, akq_average *average) {
    AKQI_REQUIRE_POINTER(average);
    *average = (akq_average){NAN, NAN, NAN, 0};
    AKQI_REQUIRE_POINTER(kernel);
    long double p = 0;
    akqi_part part;
    for (size_t i = 0; akqi_kernel_part(kernel, i, &part); i++) {
        long double integral = 0;
        AKQI_TRY(closed_form(&part, &integral));
        p += part.scale * integral / 2;
    }
    const double q = akqi_kernel_traits(kernel)->degree;
    if (isnan(q)) {
        return AKQI_FAIL(AKQ_EPROPERTY, "the sum is not homogeneous: its parts differ in degree");
    }
    if (p > DBL_MAX || (p > 0 && p < DBL_MIN)) {
        return AKQI_FAIL(AKQ_ERANGE, "at this scale p is %Lg, which no double holds", p);
    }
    *average = (akq_average){(double)p, q, (double)(p * 4 * DBL_EPSILON), 0};
    return AKQ_OK;
}
