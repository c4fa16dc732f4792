/* p and q of a homogeneous kernel. The radial integral is exact, which leaves
 *
 *     2p = Γ(q + 2) ∫₀¹ β(t, 1 - t) dt.
 *
 * The halves on each side of the diagonal are first tried as one panel in s, where t/(1 - t) = s⁶:
 * every power that is a multiple of 1/6 is then a polynomial. Any other kernel goes to the line
 * integrator, in x = ln(t/(1 - t)). */
#include <stdlib.h>

#include "akquad/average.h"
#include "average/degree.h"
#include "average/ladder.h"
#include "core/environment.h"
#include "core/once.h"

#define ROUNDING 3e-15

/* Node 0, at t = 0, has a Jacobian of 0. It stands at this t instead, to look for a hidden rise. */
#define SENTINEL 1e-100

typedef struct ratio_rule {
    akqi_panel_rule panel;
    double small[AKQI_MOST_NODES], large[AKQI_MOST_NODES], jacobian[AKQI_MOST_NODES];
} ratio_rule;

typedef struct task {
    const akq_kernel *kernel;
    double aim;
    akqi_degree degree;
    size_t evals;
    double failed_v, failed_w, failed_beta;
} task;

static akq_status ratio_rule_for(double aim, ratio_rule *spare, const ratio_rule **rule) {
    static ratio_rule cache[3];
    static akqi_once once[3];
    const size_t level = aim >= 1e-8 ? 0 : aim >= 1e-11 ? 1 : 2;
    *rule = &cache[level];
    if (akqi_once_ready(&once[level])) {
        return AKQ_OK;
    }
    *spare = (ratio_rule){.small = {SENTINEL}, .large = {1}};
    const size_t n = 32 + 8 * level;
    AKQI_TRY(akqi_make_panel_rule(n, &spare->panel));
    for (size_t i = 1; i < n; i++) {
        const long double s = spare->panel.node[i];
        const long double fifth = s * s * s * s * s;
        const long double large = 1 / (1 + fifth * s);
        spare->small[i] = (double)(fifth * s * large);
        spare->large[i] = (double)large;
        spare->jacobian[i] = (double)(6 * fifth * large * large);
    }
    spare->small[n - 1] *= 1 - akqi_nudge(0);
    akqi_once_offer(&once[level], &cache[level], spare, sizeof *spare);
    *rule = spare;
    return AKQ_OK;
}

static akq_status add_half(task *job, const ratio_rule *rule, const double *v, const double *w,
                           double *beta, akqi_estimate *integral) {
    const size_t n = rule->panel.size;
    job->evals += n;
    AKQI_TRY(akqi_kernel_pairs(job->kernel, n, v, w, beta));
    const double hidden = isnan(beta[0]) ? 0 : 1000 * SENTINEL * fabs(beta[0]);
    beta[0] = 0;
    double samples[AKQI_MOST_NODES];
    for (size_t i = 0; i < n; i += 2) {
        samples[i] = rule->jacobian[i] * beta[i];
        samples[i + 1] = rule->jacobian[i + 1] * beta[i + 1];
    }
    const akqi_estimate half = AKQI_PICK_ISA(akqi_apply_panel)(&rule->panel, samples).estimate;
    integral->value += half.value;
    integral->magnitude += half.magnitude;
    /* Beyond rounding, a value at the sentinel is the sign of a tail that no panel can follow. */
    integral->error += hidden > DBL_EPSILON * half.magnitude ? INFINITY : half.error;
    return AKQ_OK;
}

/* Also settles the degree, from the values that the panel has taken. */
static akq_status try_one_panel(task *job, akqi_estimate *integral) {
    const akqi_traits *traits = akqi_kernel_traits(job->kernel);
    ratio_rule spare;
    const ratio_rule *rule = NULL;
    AKQI_TRY(ratio_rule_for(job->aim, &spare, &rule));
    double beta[2][AKQI_MOST_NODES];
    *integral = (akqi_estimate){0, 0, 0};
    AKQI_TRY(add_half(job, rule, rule->small, rule->large, beta[0], integral));
    if (traits->symmetric) {
        *integral = akqi_doubled(*integral);
    } else {
        AKQI_TRY(add_half(job, rule, rule->large, rule->small, beta[1], integral));
    }
    if (!traits->has_callback) {
        job->degree.q = traits->degree;
        return AKQ_OK;
    }
    const size_t first = rule->panel.size / 4; /* ratios from 1e-5 to 0.9 */
    const akqi_known known = {rule->panel.size - 4 - first, rule->small + first,
                              rule->large + first, beta[0] + first,
                              traits->symmetric ? NULL : beta[1] + first};
    return akqi_probe_degree(job->kernel, &known, job->aim, &job->degree, &job->evals);
}

static akq_status sample(void *context, const akqi_request *request, akqi_samples *samples) {
    task *job = context;
    const size_t n = request->n;
    double v[AKQI_MOST_NODES] = {0};
    double w[AKQI_MOST_NODES] = {0};
    double beta[AKQI_MOST_NODES];
    for (size_t i = 0; i < n; i++) {
        const double x = request->x[i];
        const double ratio = exp(-fabs(x));
        v[i] = (x < 0 ? ratio : 1) / (1 + ratio);
        w[i] = (x < 0 ? 1 : ratio) / (1 + ratio);
        if (x == 0) {
            v[i] *= 1 + (i == n - 1 ? -1 : 1) * akqi_nudge(0);
        }
    }
    job->evals += n;
    AKQI_TRY(akqi_kernel_pairs(job->kernel, n, v, w, beta));
    for (size_t i = 0; i < n; i++) {
        samples->value[i] = beta[i] * (v[i] * w[i]);
        samples->magnitude[i] = fabs(samples->value[i]);
        samples->error[i] = 0;
        if (!isfinite(beta[i])) {
            job->failed_v = v[i];
            job->failed_w = w[i];
            job->failed_beta = beta[i];
        }
    }
    return AKQ_OK;
}

static akq_status diverges(void) {
    return AKQI_FAIL(AKQ_EDIVERGE, "the average diverges: the kernel has a pole, or grows as the "
                                   "inverse of the smaller volume or faster");
}

static akq_status integrate_line(task *job, akqi_estimate *integral) {
    enum { SIDE = 9 };
    akqi_ladder ladder = {.size = 2 * SIDE + 1, .centre = SIDE, .unit = 1};
    for (size_t i = 1; i <= SIDE; i++) {
        const double z = 4 * (double)i;
        ladder.x[SIDE - i] = -(z * z / 2 + z / (1 + z / 3));
        ladder.x[SIDE + i] = -ladder.x[SIDE - i];
    }
    const double diagonal = 0;
    const bool has_callback = akqi_kernel_traits(job->kernel)->has_callback;
    const akqi_line line = {sample, job, &ladder, 1, &diagonal, has_callback ? 2 : 8, 2, 200000};
    akqi_workspace workspace = {NULL, 0};
    const akq_status status = akqi_integrate_line(&line, job->aim / 2, 0, &workspace, integral);
    free(workspace.pieces);
    if (status == AKQ_ENONFINITE) {
        return akqi_kernel_blame(job->kernel, job->failed_v, job->failed_w, job->failed_beta);
    }
    return status == AKQ_EDIVERGE || status == AKQ_ERANGE ? diverges() : status;
}

static akq_status integrate(task *job, akqi_estimate *integral) {
    const akqi_traits *traits = akqi_kernel_traits(job->kernel);
    if (!traits->has_callback && isnan(traits->degree)) {
        return AKQI_FAIL(
            AKQ_EPROPERTY,
            "the kernel is not homogeneous with these parameters; akq_mean takes any kernel");
    }
    if (!traits->has_callback && traits->axis_power <= -1) {
        return diverges();
    }
    AKQI_TRY(try_one_panel(job, integral));
    if (job->degree.q <= -2) {
        return AKQI_FAIL(AKQ_EDIVERGE, "the average diverges: the degree %g is not above -2",
                         job->degree.q);
    }
    if (!akqi_is_positive(integral->magnitude) ||
        !(integral->error <= 0.8 * job->aim * integral->magnitude)) {
        AKQI_TRY(integrate_line(job, integral));
    }
    if (job->degree.is_guess && integral->magnitude > 0) {
        return AKQI_FAIL(AKQ_EPROPERTY,
                         "the kernel is 0 wherever its degree was sought; declare it");
    }
    return AKQ_OK;
}

static akq_status average_kernel(task *job, double rtol, akq_average *average) {
    akqi_estimate p;
    AKQI_TRY(integrate(job, &p));
    if (p.magnitude == 0) {
        job->evals++;
        AKQI_TRY(akqi_kernel_check_underflow(job->kernel, 0.25, 0.75, AKQI_LEAST_MAGNITUDE));
    }
    const double q = job->degree.q;
    /* d ln Γ(q + 2)/dq is below ln(q + 3) + 1/(q + 2), and both q and q + 2 are rounded. */
    const double rounding = ROUNDING + DBL_EPSILON * (2 + fabs(q)) * (q > 5 ? 6 : 2) +
                            job->degree.misfit +
                            (q < -1 ? (DBL_EPSILON + job->degree.misfit) / (q + 2) : 0);
    const double factor = tgamma(q + 2) / 2;
    const double size = p.magnitude;
    p = (akqi_estimate){factor * p.value, factor * size, factor * (p.error + rounding * size)};
    if (!isfinite(p.magnitude) || (size > 0 && size < AKQI_LEAST_MAGNITUDE)) {
        return AKQI_FAIL(AKQ_ERANGE, "p, of degree %g, is too %s for a double", q,
                         size < AKQI_LEAST_MAGNITUDE ? "small" : "large");
    }
    *average = (akq_average){p.value, q, p.error, job->evals};
    return akqi_judge(&p, rtol, job->evals);
}

akq_status akq_average_kernel(const akq_kernel *kernel, double rtol, akq_average *average) {
    AKQI_REQUIRE_POINTER(average);
    *average = (akq_average){NAN, NAN, NAN, 0};
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POSITIVE(rtol);
    task job = {.kernel = kernel, .aim = akqi_aim(rtol)};
    akqi_environment host;
    akqi_enter(&host);
    const akq_status status = average_kernel(&job, rtol, average);
    akqi_leave(&host);
    average->evals = job.evals;
    return status;
}
