/* The collision moment to a tolerance: the trapezoid rule where it can vouch for its result, and
 * the nested integrator otherwise. */
#include "average/mean.h"

#include "average/integrators.h"
#include "core/environment.h"

/* What the sums, the volumes and a kernel's own arithmetic may lose without showing it. */
#define ROUNDING 1e-14

static akq_status check_symmetry(const akqi_moment *moment, double rtol, size_t *evals) {
    enum { PAIRS = 4, BOTH_WAYS = 2 * PAIRS };
    static const double factors[PAIRS][2] = {{0.83, 1.9}, {0.07, 1.2}, {4.3, 0.31}, {0.011, 0.23}};
    double v[BOTH_WAYS];
    double w[BOTH_WAYS];
    double beta[BOTH_WAYS];
    for (size_t i = 0; i < PAIRS; i++) {
        v[i] = w[PAIRS + i] = factors[i][0] * moment->v.volume;
        w[i] = v[PAIRS + i] = factors[i][1] * moment->w.volume;
    }
    *evals += BOTH_WAYS;
    AKQI_TRY(akqi_kernel_pairs(moment->kernel, BOTH_WAYS, v, w, beta));
    for (size_t i = 0; i < PAIRS; i++) {
        const double size = fabs(beta[i]) + fabs(beta[(i + 1) % PAIRS]);
        if (fabs(beta[i] - beta[PAIRS + i]) > fmax(rtol / 100, 1e-13) * size) {
            return akqi_refuse_symmetry(v[i], w[i], beta[i], beta[PAIRS + i]);
        }
    }
    return AKQ_OK;
}

/* A catalog kernel's kink or break may lie too far out to matter, and trying costs little. A
 * callback's breaks may enclose what a grid would step over. */
static bool may_suit_a_grid(const akqi_moment *moment) {
    size_t break_count = 0;
    (void)akqi_kernel_breaks(moment->kernel, &break_count);
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    return (!traits->has_callback || (break_count == 0 && !traits->kinked)) &&
           moment->v.width > 0 && moment->w.width > 0;
}

static akq_status integrate(const akqi_moment *moment, double rtol, akqi_estimate *estimate,
                            size_t *evals) {
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    if (traits->has_callback && traits->symmetric) {
        AKQI_TRY(check_symmetry(moment, akqi_aim(rtol), evals));
    }
    const double rounding = ROUNDING + moment->rounding;
    const double aim = akqi_aim(0.99 * rtol - rounding);
    estimate->error = INFINITY;
    if (may_suit_a_grid(moment)) {
        AKQI_TRY(akqi_integrate_by_trapezoid(moment, aim, estimate, evals));
    }
    if (isinf(estimate->error)) {
        AKQI_TRY(akqi_integrate_nested(moment, aim / 2, estimate, evals));
    }
    const double mass =
        (double)(moment->v.family->mass(&moment->v) * moment->w.family->mass(&moment->w));
    estimate->value /= mass;
    estimate->magnitude /= mass;
    estimate->error = estimate->error / mass + rounding * estimate->magnitude;
    /* With no value to speak of, nothing can be out of range. */
    if (isinf(estimate->error) && estimate->magnitude == 0) {
        return AKQ_OK;
    }
    *evals += estimate->magnitude == 0;
    return akqi_moment_rescale(moment, estimate);
}

typedef struct question {
    const akq_kernel *kernel;
    akq_dist f, g;
    akq_change change;
    double order, rtol;
    size_t most_evals;
} question;

static akq_status solve(const question *asked, akq_result *result) {
    akqi_moment moment;
    AKQI_TRY(akqi_moment_prepare(asked->kernel, &asked->f, &asked->g, asked->change, asked->order,
                                 &moment));
    moment.most_evals = asked->most_evals;
    akqi_estimate estimate = {0, 0, 0};
    if (moment.multiplier != 0) {
        AKQI_TRY(integrate(&moment, asked->rtol, &estimate, &result->evals));
    }
    result->value = estimate.value;
    result->error = estimate.error;
    return akqi_judge(&estimate, asked->rtol, result->evals);
}

static akq_status answer(const question *asked, akq_result *result) {
    *result = (akq_result){NAN, NAN, 0};
    const double rtol = asked->rtol;
    AKQI_REQUIRE_POSITIVE(rtol);
    akqi_environment host;
    akqi_enter(&host);
    const akq_status status = solve(asked, result);
    akqi_leave(&host);
    return status;
}

akq_status akq_collision_moment(const akq_kernel *kernel, akq_dist f, akq_dist g, akq_change change,
                                double order, double rtol, akq_result *moment) {
    AKQI_REQUIRE_POINTER(moment);
    return answer(&(question){kernel, f, g, change, order, rtol, AKQI_MAX_EVALS}, moment);
}

akq_status akqi_mean_within(const akq_kernel *kernel, akq_dist f, akq_dist g, double rtol,
                            size_t most_evals, akq_result *mean) {
    return answer(&(question){kernel, f, g, AKQ_LOSS, 0, rtol, most_evals}, mean);
}

akq_status akq_mean(const akq_kernel *kernel, akq_dist f, akq_dist g, double rtol,
                    akq_result *mean) {
    AKQI_REQUIRE_POINTER(mean);
    return akqi_mean_within(kernel, f, g, rtol, AKQI_MAX_EVALS, mean);
}
