/* A moment by the trapezoid rule on a grid, which converges geometrically for an analytic kernel.
 *
 * Its error is the integrand's spectrum at twice the highest frequency of the grid. The estimate is
 * the spectrum just below the highest, taken in every row and every column. For a jump or a kink in
 * any direction the two are alike, and for anything smoother the estimate is the larger by far. */
#include <stdlib.h>

#include "average/integrators.h"
#include "average/ripple.h"
#include "average/sentinel.h"
#include "average/weigh.h"
#include "core/constants.h"
#include "core/sum.h"

/* A kink midway between two points has an error of 1.1 times its ripple, and two jumps two points
 * apart one of 3.2 times. */
#define SAFETY 6.0

typedef struct axis {
    akqi_steps steps;
    double volume[AKQI_MOST_STEPS], log_weight[AKQI_MOST_STEPS];
    akqi_comb comb;
    akqi_profile profile;
} axis;

typedef struct grid {
    const akqi_moment *moment;
    const akqi_weigher *weigher;
    axis *v, *w;
    axis axes[2];
} grid;

/* False if that takes too many nodes, or volumes that no double holds. */
static bool space_steps(const akqi_mode *mode, akqi_interval powers, akqi_step_plan plan,
                        akqi_steps *steps) {
    plan.least_power += powers.from;
    plan.most_power += powers.to;
    mode->family->trapezoid_steps(mode, &plan, steps);
    if (steps->size == 0) {
        return false;
    }
    const double least = steps->x[0];
    const double most = steps->x[steps->size - 1];
    return least > -700 && most < 700 && mode->volume * exp(least) > AKQI_LEAST_VOLUME &&
           mode->volume * exp(most) < AKQI_MOST_VOLUME;
}

/* With ψ = 1 the weights go into the comb; otherwise they join ψ in the terms. */
static bool set_axis(grid *job, const akqi_mode *mode, const akqi_step_plan *plan, axis *along) {
    if (!space_steps(mode, job->moment->powers[mode == &job->moment->w], *plan, &along->steps)) {
        return false;
    }
    const size_t n = along->steps.size;
    akqi_comb *comb = &along->comb;
    comb->size = n;
    mode->family->locate(mode, n, along->steps.x, along->volume, along->log_weight);
    const bool is_separable = job->moment->change == AKQ_LOSS;
    if (is_separable) {
        job->weigher->weigh(job->moment, n, NULL, 0, 0, along->log_weight, 0, along->steps.length,
                            comb->plain);
    }
    const double turn_cosine = cos(AKQI_TEST_FREQUENCY * AKQI_PI);
    const double turn_sine = sin(AKQI_TEST_FREQUENCY * AKQI_PI);
    double cosine = 1;
    double sine = 0;
    for (size_t i = 0; i < n; i++) {
        comb->plain[i] = is_separable ? comb->plain[i] : along->steps.length[i];
        comb->cosine[i] = comb->plain[i] * cosine;
        comb->sine[i] = comb->plain[i] * sine;
        const double next = cosine * turn_cosine - sine * turn_sine;
        sine = sine * turn_cosine + cosine * turn_sine;
        cosine = next;
    }
    return true;
}

/* What lies beyond an end, if the lines go on falling as the last two do. */
static double beyond(double last, double before) {
    return last < 0.999 * before ? last * (last / (before - last)) : 1000 * last;
}

static akqi_estimate add_lines(const axis *along) {
    const size_t n = along->comb.size;
    const double *weight = along->comb.plain;
    const akqi_profile *lines = &along->profile;
    akqi_sum value = {0, 0};
    double magnitude = 0;
    double ripple = 0;
    double exponents = 0; /* an exponent is rounded in proportion to its size */
    for (size_t i = 0; i < n; i++) {
        akqi_sum_add(&value, weight[i] * lines->value[i]);
        magnitude += weight[i] * lines->magnitude[i];
        ripple += weight[i] * lines->ripple[i];
        exponents += weight[i] * lines->magnitude[i] * fabs(along->log_weight[i]);
    }
    const double ends =
        beyond(weight[0] * lines->magnitude[0], weight[1] * lines->magnitude[1]) +
        beyond(weight[n - 1] * lines->magnitude[n - 1], weight[n - 2] * lines->magnitude[n - 2]);
    return (akqi_estimate){akqi_sum_total(&value), magnitude,
                           SAFETY * ripple + 2 * ends + 4 * DBL_EPSILON * exponents};
}

static akq_status sum_grid(const grid *job, double *beta, akqi_estimate *integral, size_t *evals) {
    const akqi_moment *moment = job->moment;
    axis *v = job->v;
    axis *w = job->w;
    const size_t n = v->steps.size;
    const size_t m = w->steps.size;
    const bool mirrors = akqi_kernel_mirrors(moment->kernel, n, v->volume, m, w->volume);
    *evals += mirrors ? n * (n + 1) / 2 : n * m;
    AKQI_TRY(akqi_kernel_grid(moment->kernel, n, v->volume, m, w->volume, beta));
    for (size_t i = 0; moment->change != AKQ_LOSS && i < n; i++) {
        job->weigher->weigh(moment, m, w->steps.x, moment->offset + v->steps.x[i], -1,
                            w->log_weight, v->log_weight[i], beta + i * m, beta + i * m);
    }
    const akqi_comber *comber = AKQI_PICK_ISA(akqi_comber);
    comber->columns(&v->comb, m, beta, &w->profile);
    *integral = add_lines(w);
    if (mirrors && v == w) {
        integral->error *= 2;
    } else {
        comber->rows(&w->comb, n, beta, &v->profile);
        integral->error += add_lines(v).error;
    }
    return AKQ_OK;
}

static akq_status integrate_grid(grid *job, const akqi_step_plan *plan, akqi_estimate *integral,
                                 size_t *evals) {
    const akqi_moment *moment = job->moment;
    const bool is_square = akqi_moment_is_square(moment);
    job->v = &job->axes[0];
    job->w = &job->axes[is_square ? 0 : 1];
    *integral = (akqi_estimate){0, 0, INFINITY};
    if (!set_axis(job, &moment->v, plan, job->v) ||
        (!is_square && !set_axis(job, &moment->w, plan, job->w))) {
        return AKQ_OK;
    }
    const size_t count = job->v->steps.size * job->w->steps.size;
    if (*evals + count + AKQI_MOST_SENTINELS > moment->most_evals) {
        return AKQ_OK;
    }
    double *beta = malloc(count * sizeof *beta);
    if (beta == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for %zu kernel values", count);
    }
    const akq_status status = sum_grid(job, beta, integral, evals);
    free(beta);
    return status;
}

static bool meets(const akqi_estimate *integral, double rtol) {
    return akqi_is_positive(integral->magnitude) && integral->error <= rtol * integral->magnitude;
}

static akq_status try_plan(grid *job, const akqi_step_plan *plan, double rtol,
                           akqi_estimate *integral, size_t *evals) {
    AKQI_TRY(integrate_grid(job, plan, integral, evals));
    if (meets(integral, rtol) && akqi_kernel_traits(job->moment->kernel)->has_callback) {
        const akqi_steps *v = &job->v->steps;
        const akqi_steps *w = &job->w->steps;
        const double ends[2][2] = {{v->x[0], v->x[v->size - 1]}, {w->x[0], w->x[w->size - 1]}};
        double outside = 0;
        AKQI_TRY(akqi_look_beyond(job->moment, ends, &outside, evals));
        integral->error += outside;
    }
    return AKQ_OK;
}

/* A callback is first taken to have the powers of a Brownian kernel. */
static akqi_step_plan first_plan(const akqi_traits *traits, double digits) {
    if (traits->has_callback) {
        return (akqi_step_plan){digits, digits - 2, -2.0 / 3, 2.0 / 3, 0.4, 1.5};
    }
    return (akqi_step_plan){digits, digits - 2, traits->axis_power, traits->growth, INFINITY, 1.5};
}

/* A near miss earns a finer and wider grid, twice. A kink misses by far. */
static akq_status converge(grid *job, double rtol, akqi_estimate *integral, size_t *evals) {
    const akqi_moment *moment = job->moment;
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    const double digits = log(4 * SAFETY / rtol);
    akqi_step_plan plan = first_plan(traits, digits);
    for (int attempt = 0; attempt < 3; attempt++) {
        AKQI_TRY(try_plan(job, &plan, rtol, integral, evals));
        if (meets(integral, rtol)) {
            return AKQ_OK;
        }
        const double reached = log(4 * SAFETY * integral->magnitude / integral->error);
        if (!(reached > (0.45 + 0.2 * attempt) * digits)) {
            break;
        }
        /* With a gamma mode, the likeliest cause is detail among its long steps. */
        const bool has_long_steps =
            attempt == 0 && isfinite(fmin(moment->v.small_power, moment->w.small_power));
        plan.digits *= has_long_steps ? 1 : 1.1 * digits / reached;
        plan.depth += 1 + 3 * attempt;
        plan.stretch_scale *= 1.4;
        if (traits->has_callback) {
            plan.least_power -= 0.15 * attempt;
            plan.most_power += 2.0 / 3;
        }
    }
    integral->error = INFINITY;
    return AKQ_OK;
}

akq_status akqi_integrate_by_trapezoid(const akqi_moment *moment, double rtol,
                                       akqi_estimate *integral, size_t *evals) {
    grid *job = malloc(sizeof *job);
    if (job == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for a grid");
    }
    job->moment = moment;
    job->weigher = AKQI_PICK_ISA(akqi_weigher);
    const akq_status status = converge(job, rtol, integral, evals);
    free(job);
    return status;
}
