/* The calls of rule.h, quadrature.h and contour.h. */
#include <complex.h>

#include "support/calls.h"

static char junk;
#define JUNK_RULE ((akq_rule *)(void *)&junk)

/* A rule counts as the sum of the squares of its nodes, the trace of its Jacobi matrix squared. */
static akq_status digest(akq_status status, akq_rule *rule, double *out) {
    if (rule == NULL) {
        *out = NAN;
    } else if (rule != JUNK_RULE) {
        *out = 0;
        for (size_t i = 0; i < akq_rule_size(rule); i++) {
            *out += akq_rule_nodes(rule)[i] * akq_rule_nodes(rule)[i];
            ASSERT_THAT(isfinite(akq_rule_log_weights(rule)[i]) && akq_rule_weights(rule)[i] >= 0 &&
                            akq_rule_scaled_weights(rule)[i] > 0,
                        "weight %zu is unsound", i);
        }
        akq_rule_free(rule);
    }
    return status;
}

static akq_status laguerre(const arguments *a, double *out) {
    akq_rule *rule = JUNK_RULE;
    const akq_status status = akq_rule_laguerre(a->size[0], a->real[0], POINTER(1, &rule));
    return digest(status, rule, out);
}

static long double laguerre_truth(const arguments *a) {
    const long double n = a->size[0];
    return n * (n + a->real[0]) * (2 * n + a->real[0] - 1);
}

static akq_status hermite(const arguments *a, double *out) {
    akq_rule *rule = JUNK_RULE;
    const akq_status status = akq_rule_hermite(a->size[0], POINTER(1, &rule));
    return digest(status, rule, out);
}

static long double hermite_truth(const arguments *a) {
    return a->size[0] * (a->size[0] - 1.0L) / 2;
}

static akq_status legendre(const arguments *a, double *out) {
    akq_rule *rule = JUNK_RULE;
    const akq_status status = akq_rule_legendre(a->size[0], POINTER(1, &rule));
    return digest(status, rule, out);
}

static long double legendre_truth(const arguments *a) {
    return a->size[0] * (a->size[0] - 1.0L) / (2.0L * a->size[0] - 1);
}

static double square(double x, void *data) {
    double value = NAN;
    (void)deliver(data, x * x, &value);
    return value;
}

static akq_status quad1(const arguments *a, double *out) {
    akq_rule *rule = NULL;
    akq_status status = akq_rule_laguerre(9, 0, &rule);
    *out = status == AKQ_OK ? *out : NAN;
    if (status == AKQ_OK) {
        status = akq_quad1(POINTER(1, rule), POINTER(2, square), a->conduct, POINTER(3, out));
    }
    akq_rule_free(rule);
    return status;
}

static long double two(const arguments *a) {
    (void)a;
    return 2;
}

static akq_status quad2(const arguments *a, double *out) {
    akq_rule *rule = NULL;
    akq_status status = akq_rule_laguerre(45, 0, &rule);
    *out = status == AKQ_OK ? *out : NAN;
    if (status == AKQ_OK) {
        status = akq_quad2(POINTER(1, rule), POINTER(2, a->kernel), a->real[0], POINTER(3, out));
    }
    akq_rule_free(rule);
    return status;
}

static long double twice_u(const arguments *a) {
    return 2.0L * a->real[0];
}

static akq_status sequence(const arguments *a, double *out) {
    return akq_quad2_sequence(POINTER(1, a->kernel), a->real[0], a->size[0], POINTER(2, out));
}

static akq_status convergence(const arguments *a, double *out) {
    akq_convergence row = {UNTOUCHED, UNTOUCHED, UNTOUCHED, UNTOUCHED, UNTOUCHED};
    const akq_status status =
        akq_quad2_convergence(POINTER(1, a->kernel), a->real[0], a->size[0], POINTER(2, &row));
    const double fields[] = {row.corrected, row.sum, row.step, row.slope, row.remainder};
    memcpy(out, fields, sizeof fields);
    return status;
}

static akq_status error_slope(const arguments *a, double *out) {
    return akq_error_slope(a->size[0], a->real[0], a->size[1], a->real[1], POINTER(1, out));
}

static long double error_slope_truth(const arguments *a) {
    return logl((long double)a->real[0] / a->real[1]) / logl((long double)a->size[0] / a->size[1]);
}

static akq_status tail(const arguments *a, double *out) {
    return akq_remainder(a->size[0], a->real[0], a->real[1], POINTER(1, out));
}

static long double tail_truth(const arguments *a) {
    const long double n = a->size[0];
    const long double slope = a->real[1];
    return -a->real[0] * expl(slope * log1pl(1 / n)) * (n + 1) / (slope + 1);
}

static akq_status remainder_function(const arguments *a, double *out) {
    return akq_remainder_function(a->size[0], POINTER(1, a->real), POINTER(2, out));
}

static void deliver_complex(conduct *how, double complex truth, double value[2]) {
    value[0] = creal(truth);
    const size_t misdeeds = how != NULL ? how->misdeeds : 0;
    double imaginary = UNTOUCHED;
    (void)deliver(how, cimag(truth), &imaginary);
    if (how == NULL || how->manner != OMITS || how->misdeeds == misdeeds) {
        value[1] = imaginary;
    }
}

static double complex root_of(const double z[2]) {
    ASSERT_THAT(isfinite(z[0]) && isfinite(z[1]) && z[0] > 0, "a callback was given %g%+gi", z[0],
                z[1]);
    return csqrt(z[0] + z[1] * (double complex)I);
}

static void root(const double z[2], double f[2], void *data) {
    deliver_complex(data, root_of(z), f);
}

static void sum_of_roots(const double z[2], const double w[2], double beta[2], void *data) {
    deliver_complex(data, root_of(z) + root_of(w), beta);
}

static akq_status contour1(const arguments *a, double *out) {
    akq_result r = {UNTOUCHED, UNTOUCHED, 0};
    const akq_status status = akq_contour_remainder1(a->size[0], POINTER(1, root), a->conduct,
                                                     a->real[0], POINTER(2, &r));
    return unpack_result(status, &r, out);
}

static long double contour1_truth(const arguments *a) {
    akq_rule *rule = NULL;
    ASSERT_OK(akq_rule_laguerre(a->size[0], 0, &rule));
    long double rest = tgammal(1.5L);
    for (size_t i = 0; i < a->size[0]; i++) {
        rest -= akq_rule_weights(rule)[i] * sqrtl(akq_rule_nodes(rule)[i]);
    }
    akq_rule_free(rule);
    return rest;
}

static akq_status contour2(const arguments *a, double *out) {
    akq_result r = {UNTOUCHED, UNTOUCHED, 0};
    const akq_status status = akq_contour_remainder2(a->size[0], POINTER(1, sum_of_roots),
                                                     a->conduct, a->real[0], POINTER(2, &r));
    return unpack_result(status, &r, out);
}

static long double contour2_truth(const arguments *a) {
    return 2 * contour1_truth(a);
}

/* clang-format off */
#define POINTS(usual, least) {{"n", usual, least, AKQ_MAX_POINTS}}
#define U {{"u", 1e-18, POSITIVE}}
#define RTOL {{"rtol", 1e-6, POSITIVE}}

static const call rule_calls[] = {
    {"akq_rule_laguerre", laguerre, laguerre_truth, 0, {"rule"},
     {{"alpha", 0.5, -1 + DBL_EPSILON / 2, 1e4}}, POINTS(70, 1)},
    {"akq_rule_hermite", hermite, hermite_truth, 0, {"rule"}, {{0}}, POINTS(71, 1)},
    {"akq_rule_legendre", legendre, legendre_truth, 0, {"rule"}, {{0}}, POINTS(70, 1)},
    {"akq_quad1", quad1, two, EVALUATES, {"rule", "f", "sum"}, {{0}}, {{0}}},
    {"akq_quad2", quad2, twice_u, TAKES_KERNEL | EVALUATES, {"rule", "kernel", "sum"}, U, {{0}}},
    {"akq_quad2_sequence", sequence, twice_u, TAKES_KERNEL | EVALUATES | FILLS_ARRAY,
     {"kernel", "sums"}, U, {{"n", MOST_OUTPUTS, 1, 2000}}},
    {"akq_quad2_convergence", convergence, twice_u, TAKES_KERNEL | EVALUATES, {"kernel", "row"},
     U, POINTS(20, 4)},
    {"akq_error_slope", error_slope, error_slope_truth, NEVER_ALLOCATES, {"slope"},
     {{"eps_m", 1e-3, POSITIVE}, {"eps_n", 1e-5, POSITIVE}},
     {{"m", 10, 1, SIZE_MAX}, {"n", 90, 1, SIZE_MAX}}},
    {"akq_remainder", tail, tail_truth, NEVER_ALLOCATES, {"remainder"},
     {{"eps_n", 1e-5, NOT_NEGATIVE}, {"slope", -1.6, FINITE}}, {{"n", 90, 1, SIZE_MAX}}},
    {"akq_remainder_function", remainder_function, NULL, 0, {"z", "k"},
     {{"z", -1, FINITE}, {"z", 2, FINITE}}, POINTS(10, 1)},
    {"akq_contour_remainder1", contour1, contour1_truth, EVALUATES | HAS_RTOL, {"f", "r"},
     RTOL, POINTS(10, 1)},
    {"akq_contour_remainder2", contour2, contour2_truth, EVALUATES | HAS_RTOL, {"f", "r"},
     RTOL, POINTS(5, 1)},
    {0}};
/* clang-format on */

REGISTER_CALLS(rule_calls)
