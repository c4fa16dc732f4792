/* AK-iDNS, for a symmetric kernel that is homogeneous of a degree below 1.
 *
 *  1. The average kernel gives the degree, and e^-η with its p as the first guess.
 *  2. Solve the similarity equation. If the form is not negligible at an end of the nodes, move
 *     that end out and solve again.
 *  3. Repeat on finer grids with a higher top, each from the form before, until they agree. The top
 *     must vary: a kernel that outgrows the larger volume can have a different form for each. */
#include <stdlib.h>
#include <string.h>

#include "core/environment.h"
#include "core/status.h"
#include "kernel/kernel.h"
#include "spectrum/refinement.h"
#include "spectrum/similarity.h"

/* The work is that of the linear systems: a few seconds each at this size. */
enum { MOST_UNKNOWNS = 1600, MOST_WIDENINGS = 8, MOST_FAILED_GRIDS = 2 };

/* A degree or a power is taken as 1 or 0 if it is this near. */
#define DEGREE_SLACK 1e-9
#define POWER_SLACK 1e-3

/* In ln η: the first top, at which e^-η is 1e-24; how far each grid raises it; and the highest. */
#define FIRST_TOP 4.0
#define TOP_RISE 0.5
#define OUTGROWING_TOP_RISE 3.0
#define HIGHEST_TOP 30.0

/* The length in ln η at an end of the nodes that must hold no more than the tolerance. */
#define END_LENGTH 1.0

/* At the top, a share of M2 below the first is ripple if it is over the second times that of the
 * length before. Tuned; the error bound rests on raising the top from grid to grid instead. */
#define MOST_RIPPLE 1e-2
#define RIPPLE_FALL 0.05

typedef struct solver {
    const akq_kernel *kernel;
    double rtol;
    akq_average first; /* of the average kernel */
    bool outgrows;     /* the larger volume */
    akqi_smoothness smoothness;
    akqi_level level;
    akqi_interval range; /* of ln η */
    size_t evals;

    akq_spectrum *psi; /* the best so far */
    double p;          /* its p over the average kernel's */
    akqi_differences differences;
} solver;

/* The power of the smaller volume, at ratios that are as extreme as the kernel allows. It is
 * infinite if the kernel vanishes there. */
static akq_status find_small_power(solver *s, double *power) {
    const double v[] = {1e-60, 1e-40, 1e-20, 1e-12, 1e-8};
    const double w[] = {1, 1, 1, 1, 1};
    double beta[5];
    s->evals += 5;
    AKQI_TRY(akqi_kernel_pairs(s->kernel, 5, v, w, beta));
    int k = 0;
    while (k < 3 && !(akqi_is_positive(beta[k]) && akqi_is_positive(beta[k + 1]))) {
        k++;
    }
    *power = beta[k] == 0 ? INFINITY : log(beta[k + 1] / beta[k]) / log(v[k + 1] / v[k]);
    return AKQ_OK;
}

static akqi_matrix matrix_on(const solver *s, akqi_grid grid) {
    const akqi_traits *traits = akqi_kernel_traits(s->kernel);
    return (akqi_matrix){
        .plan = {s->kernel, grid, akqi_best_sampling(&s->smoothness),
                 s->level.index == 0 && (traits->has_callback || !traits->symmetric), INFINITY}};
}

/* On a small matrix, so that these causes are named before any that would follow from them. */
static akq_status check_symmetry_and_sign(solver *s) {
    akqi_matrix matrix = matrix_on(s, akqi_make_grid(3, 2, 1, 1, 0));
    const akq_status status = akqi_matrix_cover(&matrix, 0, AKQI_BLOCK);
    s->evals += matrix.evals;
    akqi_matrix_free(&matrix);
    return status;
}

static akq_status start_from_average(solver *s) {
    char message[AKQI_MESSAGE_ROOM];
    memcpy(message, akq_last_error(), sizeof message);
    const akq_status status = akq_average_kernel(s->kernel, 1e-6, &s->first);
    if (status == AKQ_ETOL) { /* a guess needs no tolerance */
        akqi_set_message("%s", message);
    } else if (status == AKQ_EPROPERTY) {
        return AKQI_FAIL(
            status, "the kernel has no degree, or a false declaration, so no form is preserved: %s",
            akq_last_error());
    } else if (status != AKQ_OK) {
        return AKQI_FAIL(status, "there is no average kernel to start from: %s", akq_last_error());
    }
    s->evals += s->first.evals;
    return AKQ_OK;
}

static akq_status check_kernel(solver *s) {
    AKQI_TRY(start_from_average(s));
    const double q = s->first.q;
    if (q >= 1 - DEGREE_SLACK) {
        return AKQI_FAIL(AKQ_EPROPERTY,
                         "the degree is q = %g, and a self-preserving form needs q < 1", q);
    }
    AKQI_TRY(check_symmetry_and_sign(s));
    if (!(s->first.p > 0)) {
        return AKQI_FAIL(AKQ_EPROPERTY, "the kernel is 0, so it preserves every form");
    }
    double power = 0;
    AKQI_TRY(find_small_power(s, &power));
    if (power > POWER_SLACK || (power > -POWER_SLACK && q > POWER_SLACK)) {
        return AKQI_FAIL(AKQ_EPROPERTY,
                         "the self-preserving form holds infinitely many particles: the kernel, of "
                         "degree %.3g, goes as the power %.2f of the smaller volume, which leaves "
                         "the small ones behind",
                         q, fabs(power));
    }
    s->outgrows = q - power > 1 + POWER_SLACK;
    /* Small particles that are collected ever faster thin out as e^(-η^power). */
    const double depth = -log(s->level.tolerance);
    s->range = (akqi_interval){-fmin(depth, log(depth) / fmax(-power, POWER_SLACK) + 2), FIRST_TOP};
    return akqi_find_smoothness(s->kernel, (akqi_interval){-12, 6}, s->rtol, &s->smoothness);
}

static void guess(const akq_spectrum *psi, const akqi_nodes *nodes) {
    const double step = nodes->grid.step;
    for (int k = 0; k < nodes->count; k++) {
        const double x = (nodes->first + k) * step;
        if (psi == NULL) {
            nodes->share[k] = step * exp(2 * x - exp(x));
        } else {
            const akqi_nodes old = akqi_nodes_of(psi);
            nodes->share[k] = akqi_interpolate(&old, x / old.grid.step) * step / old.grid.step;
        }
    }
}

/* *psi is NULL if the range is too wide or the iteration fails. */
static akq_status solve_in_range(solver *s, const akq_spectrum *from, double *p,
                                 akq_spectrum **psi) {
    const akqi_grid grid = akqi_make_grid(s->level.nodes_a_decade, s->level.order, 1, 1, 0);
    const int first = (int)floor(s->range.from / grid.step);
    const int top = (int)ceil(s->range.to / grid.step) + 1;
    double share[MOST_UNKNOWNS];
    akqi_nodes nodes = {grid, first, top - first, share};
    *psi = NULL;
    if (nodes.count > MOST_UNKNOWNS || s->range.to > HIGHEST_TOP ||
        first < akqi_least_node(&grid) / 2 || grid.step < 0.005) {
        return AKQ_OK;
    }
    guess(from, &nodes);
    akqi_matrix matrix = matrix_on(s, grid);
    bool converged = false;
    akq_status status =
        akqi_matrix_cover(&matrix, akqi_block_floor(first), akqi_block_ceiling(top));
    if (status == AKQ_OK) {
        status = akqi_solve_similarity(&matrix, s->first.p, from != NULL, &nodes, p, &converged);
    }
    s->evals += matrix.evals;
    akqi_matrix_free(&matrix);
    return converged ? akqi_spectrum_of_nodes(&nodes, 1, &AKQI_NO_FEATURES, psi) : status;
}

/* Σ |share| η^(order - 1) over END_LENGTH, from that many lengths inside the bottom or the top. */
static double end_content(const akq_spectrum *psi, int order, int lengths) {
    const akqi_nodes nodes = akqi_nodes_of(psi);
    const int count = (int)ceil(END_LENGTH / nodes.grid.step);
    double sum = 0;
    for (int m = lengths * count; m < (lengths + 1) * count && m < nodes.count; m++) {
        const int k = order == 0 ? m : nodes.count - 1 - m;
        sum += fabs(nodes.share[k]) * akqi_node_ratio(&nodes.grid, (order - 1) * (nodes.first + k));
    }
    return sum;
}

/* Moves out each end at which more than the tolerance lies, unless that is the grid's ripple, which
 * does not fall outward. The bottom is a power law at worst, whose slope says how far to go. */
static bool widen(solver *s, const akq_spectrum *psi) {
    const double tolerance = s->level.tolerance;
    const double bottom = end_content(psi, 0, 0);
    const double top = end_content(psi, 2, 0);
    const bool falls = bottom > tolerance;
    const double fall = top / end_content(psi, 2, 1);
    const bool rises = top > MOST_RIPPLE || (fall < RIPPLE_FALL && top * fall > tolerance);
    if (falls) {
        const double slope = log(end_content(psi, 0, 3) / end_content(psi, 0, 2)) / END_LENGTH;
        s->range.from -= (log(bottom / tolerance) + 3) / fmax(slope, 0.1);
    }
    if (rises) {
        s->range.to += END_LENGTH;
    }
    return falls || rises;
}

/* *psi is NULL if this grid has no solution. */
static akq_status solve_on_grid(solver *s, double *p, akq_spectrum **psi) {
    AKQI_TRY(solve_in_range(s, s->psi, p, psi));
    for (int k = 0; k < MOST_WIDENINGS && *psi != NULL && widen(s, *psi); k++) {
        akq_spectrum *narrower = *psi;
        const akq_status status = solve_in_range(s, narrower, p, psi);
        akq_spectrum_free(narrower);
        AKQI_TRY(status);
    }
    return AKQ_OK;
}

static void keep(solver *s, akq_spectrum *psi, double p) {
    if (s->psi != NULL) {
        akqi_errors difference = akqi_difference(s->psi, psi);
        difference.moments = fmax(fmax(difference.moments, difference.density), fabs(s->p / p - 1));
        akqi_add_difference(&s->differences, difference);
    }
    akq_spectrum_free(s->psi);
    /* The effect of the top may only begin to show on the third grid. */
    const bool is_slow = s->smoothness.is_rough || s->outgrows;
    psi->errors = akqi_bound_errors(&s->differences, is_slow ? AKQI_SLOW : AKQI_FAST);
    s->psi = psi;
    s->p = p;
}

static double error_of(const solver *s) {
    return s->psi != NULL ? s->psi->errors.moments : INFINITY;
}

static akq_status refine(solver *s) {
    akqi_stall stall = {0};
    for (int failed = 0; failed < MOST_FAILED_GRIDS;) {
        const akqi_interval range = s->range;
        akq_spectrum *psi = NULL;
        double p = s->p;
        AKQI_TRY(solve_on_grid(s, &p, &psi));
        if (psi == NULL) {
            failed++;
            s->range = range;
        } else {
            keep(s, psi, p);
            if (error_of(s) <= s->rtol || akqi_has_stalled(&stall, error_of(s))) {
                break;
            }
        }
        s->level = akqi_next_level(&s->level, &s->smoothness);
        s->range.from -= log(10);
        s->range.to += s->outgrows ? OUTGROWING_TOP_RISE : TOP_RISE;
    }
    return AKQ_OK;
}

static akq_status solve(solver *s) {
    s->level = akqi_first_level(s->rtol);
    AKQI_TRY(check_kernel(s));
    AKQI_TRY(refine(s));
    if (error_of(s) <= s->rtol) {
        return AKQ_OK;
    }
    if (s->outgrows && error_of(s) > 1e-9) {
        return AKQI_FAIL(
            AKQ_EPROPERTY,
            "the form did not converge, because of runaway growth: the kernel outgrows "
            "the larger volume, and the form depends on where its tail is cut off");
    }
    if (isinf(error_of(s))) {
        return AKQI_FAIL(AKQ_ERANGE, "the form did not converge: it spans more sizes than the "
                                     "solver can hold, or Newton's method found none");
    }
    return AKQI_FAIL(AKQ_ETOL, "the error is %.2g, above rtol = %g: %s", error_of(s), s->rtol,
                     error_of(s) < 1e-10 ? "rounding allows no better"
                                         : "a finer grid would pass the limit on the nodes");
}

static akq_status solve_and_deliver(solver *s, akq_spectrum **psi, akq_average *average) {
    const akq_status status = solve(s);
    if (status != AKQ_OK && status != AKQ_ETOL) {
        akq_spectrum_free(s->psi);
        return status;
    }
    *psi = s->psi;
    if (average != NULL) {
        const double p = s->p * s->first.p;
        *average = (akq_average){p, s->first.q, p * error_of(s), s->evals + s->smoothness.evals};
    }
    return status;
}

akq_status akq_self_preserving(const akq_kernel *kernel, double rtol, akq_spectrum **psi,
                               akq_average *average) {
    if (average != NULL) {
        *average = (akq_average){NAN, NAN, NAN, 0};
    }
    AKQI_REQUIRE_POINTER(psi);
    *psi = NULL;
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POSITIVE(rtol);
    solver s = {.kernel = kernel, .rtol = rtol, .p = 1};
    AKQI_RETURN_GUARDED(solve_and_deliver(&s, psi, average));
}
