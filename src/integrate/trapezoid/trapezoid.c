#include "integrate/trapezoid/trapezoid.h"

#include <float.h>
#include <stdlib.h>

#include "core/constants.h"
#include "core/sum.h"
#include "integrate/trapezoid/exterior.h"
#include "integrate/trapezoid/spectrum.h"
#include "integrate/trapezoid/transect.h"
#include "integrate/weigh.h"

/* A kink midway between two nodes has an error of 1.1 times its spectrum, and two jumps two nodes
 * apart one of 3.2 times. Derived, with a margin; the error bound rests on it. */
#define SAFETY 6.0

/* A feature that holds one node moves the sum by at least 1/17 of the estimate, but a smooth kernel
 * by far less. A finer grid must agree with a coarser one to this share of its estimate, or it has
 * lost such a feature. Derived, with a margin. */
#define SMOOTH_SHARE 0.01

/* The longest step in ln v at a callback's peak, which bounds what the grid can step over. */
#define CALLBACK_STEP 0.4

typedef struct axis {
    akqi_steps steps;
    double volume[AKQI_MOST_STEPS], log_weight[AKQI_MOST_STEPS];
    akqi_line_weights weights;
    akqi_line_sums lines;
} axis;

typedef struct grid {
    const akqi_integrand *integrand;
    const akqi_traits *traits;
    akqi_spike_search search;
    size_t *evals;
    double spectral_error; /* of the last grid */
    double between_nodes;  /* the error of bands, or NaN before any has been sought */
    axis *v, *w;
    axis axes[2];
} grid;

void akqi_trapezoid_steps(const akqi_integrand *integrand, size_t axis, const akqi_step_plan *plan,
                          akqi_steps *steps) {
    const akqi_mode *mode = akqi_mode_along(integrand, axis);
    akqi_step_plan own = *plan;
    own.least_power += integrand->powers[axis].from;
    own.most_power += integrand->powers[axis].to;
    mode->family->trapezoid_steps(mode, &own, steps);
    if (steps->size > 0) {
        const double least = steps->x[0];
        const double most = steps->x[steps->size - 1];
        const bool fits = least > -700 && most < 700 &&
                          mode->volume * exp(least) > AKQI_LEAST_VOLUME &&
                          mode->volume * exp(most) < AKQI_MOST_VOLUME;
        steps->size = fits ? steps->size : 0;
    }
}

/* In a tail the weight falls so fast that the node beyond a jump understates it. So the spectrum of
 * a kernel that may jump is taken under the mean weight of each node's two neighbours, whose own
 * spectrum is as small as the weight's. This is their ratio to the node's. */
static double neighbours_share(const axis *along, size_t i) {
    const double *length = along->steps.length;
    double sum = 0;
    for (size_t j = i > 0 ? i - 1 : 1; j <= i + 1 && j < along->steps.size; j += 2) {
        sum += length[j] * exp(along->log_weight[j] - along->log_weight[i]);
    }
    return sum / (2 * length[i]);
}

/* Gives the number of nodes. With ψ = 1 the mode's weights go into those of the lines; otherwise
 * they join ψ in the terms. */
static size_t set_axis(const grid *job, size_t index, const akqi_step_plan *plan, axis *along) {
    const akqi_integrand *integrand = job->integrand;
    const akqi_mode *mode = akqi_mode_along(integrand, index);
    akqi_trapezoid_steps(integrand, index, plan, &along->steps);
    const size_t n = along->steps.size;
    if (n == 0) {
        return 0;
    }
    akqi_line_weights *weights = &along->weights;
    weights->size = n;
    mode->family->locate(mode, n, along->steps.x, along->volume, along->log_weight);
    const bool is_separable = integrand->change == AKQ_LOSS;
    if (is_separable) {
        AKQI_PICK_ISA(akqi_weigh)
        (integrand, n, NULL, 0, 0, along->log_weight, 0, along->steps.length, weights->plain);
    }
    const bool may_jump =
        job->traits->has_callback || job->traits->has_breaks || job->traits->kinked;
    const double turn_cosine = cos(AKQI_TEST_FREQUENCY * AKQI_PI);
    const double turn_sine = sin(AKQI_TEST_FREQUENCY * AKQI_PI);
    double cosine = 1;
    double sine = 0;
    for (size_t i = 0; i < n; i++) {
        weights->plain[i] = is_separable ? weights->plain[i] : along->steps.length[i];
        const double tested = weights->plain[i] * (may_jump ? neighbours_share(along, i) : 1);
        weights->cosine[i] = tested * cosine;
        weights->sine[i] = tested * sine;
        const double next = cosine * turn_cosine - sine * turn_sine;
        sine = sine * turn_cosine + cosine * turn_sine;
        cosine = next;
    }
    return n;
}

/* What lies beyond an end, if the lines go on falling as the last two do. */
static double beyond(double last, double before) {
    return last < 0.999 * before ? last * (last / (before - last)) : 1000 * last;
}

static akqi_estimate add_lines(grid *job, const axis *along) {
    const size_t n = along->weights.size;
    const double *weight = along->weights.plain;
    const akqi_line_sums *lines = &along->lines;
    akqi_sum value = {0, 0};
    double magnitude = 0;
    double spectrum = 0;
    double exponents = 0; /* an exponent is rounded in proportion to its size */
    for (size_t i = 0; i < n; i++) {
        akqi_sum_add(&value, weight[i] * lines->value[i]);
        magnitude += weight[i] * lines->magnitude[i];
        spectrum += weight[i] * lines->spectrum[i];
        exponents += weight[i] * lines->magnitude[i] * fabs(along->log_weight[i]);
    }
    const double ends =
        beyond(weight[0] * lines->magnitude[0], weight[1] * lines->magnitude[1]) +
        beyond(weight[n - 1] * lines->magnitude[n - 1], weight[n - 2] * lines->magnitude[n - 2]);
    job->spectral_error += SAFETY * spectrum;
    return (akqi_estimate){akqi_sum_total(&value), magnitude,
                           SAFETY * spectrum + 2 * ends + 4 * DBL_EPSILON * exponents};
}

static akq_status sum_grid(grid *job, double *beta, akqi_estimate *integral) {
    const akqi_integrand *integrand = job->integrand;
    axis *v = job->v;
    axis *w = job->w;
    const size_t n = v->steps.size;
    const size_t m = w->steps.size;
    const bool mirrors = akqi_kernel_mirrors(integrand->kernel, n, v->volume, m, w->volume);
    *job->evals += mirrors ? n * (n + 1) / 2 : n * m;
    AKQI_TRY(akqi_kernel_grid(integrand->kernel, n, v->volume, m, w->volume, beta));
    if (job->traits->has_callback) {
        AKQI_TRY(akqi_seek_in_grid(&job->search, &v->steps, &w->steps, beta, mirrors));
    }
    akqi_weigh_fn *const weigh = AKQI_PICK_ISA(akqi_weigh);
    for (size_t i = 0; integrand->change != AKQ_LOSS && i < n; i++) {
        weigh(integrand, m, w->steps.x, integrand->offset + v->steps.x[i], -1, w->log_weight,
              v->log_weight[i], beta + i * m, beta + i * m);
    }
    const akqi_grid_sums *sums = AKQI_PICK_ISA(akqi_grid_sums);
    sums->columns(&v->weights, m, beta, &w->lines);
    job->spectral_error = 0;
    *integral = add_lines(job, w);
    if (mirrors && v == w) {
        integral->error *= 2;
        job->spectral_error *= 2;
    } else {
        sums->rows(&w->weights, n, beta, &v->lines);
        integral->error += add_lines(job, v).error;
    }
    return AKQ_OK;
}

static akq_status integrate_grid(grid *job, const akqi_step_plan *plan, akqi_estimate *integral) {
    const bool is_square = akqi_integrand_is_square(job->integrand);
    job->v = &job->axes[0];
    job->w = &job->axes[is_square ? 0 : 1];
    *integral = (akqi_estimate){0, 0, INFINITY};
    const size_t n = set_axis(job, 0, plan, job->v);
    const size_t count = n * (is_square || n == 0 ? n : set_axis(job, 1, plan, job->w));
    if (count == 0) {
        return AKQ_OK;
    }
    if (*job->evals + count + AKQI_MOST_EXTERIOR_SAMPLES + AKQI_MOST_TRANSECT_SAMPLES >
        job->integrand->most_evals) {
        return AKQ_OK;
    }
    double *beta = malloc(count * sizeof *beta);
    if (beta == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for %zu kernel values", count);
    }
    akqi_sampled *sampled = job->search.sampled;
    sampled->plans[sampled->grid_count++] = *plan;
    const akq_status status = sum_grid(job, beta, integral);
    free(beta);
    return status;
}

static bool meets(const akqi_estimate *integral, double rtol) {
    return akqi_is_positive(integral->magnitude) && integral->error <= rtol * integral->magnitude;
}

/* Adds what a callback may hide from a grid that seems to meet the tolerance. */
static akq_status add_unseen(grid *job, akqi_estimate *integral) {
    const akqi_steps *v = &job->v->steps;
    const akqi_steps *w = &job->w->steps;
    /* NOLINTNEXTLINE(clang-analyzer-core.*): a grid that has a finite error has both axes */
    const double ends[2][2] = {{v->x[0], v->x[v->size - 1]}, {w->x[0], w->x[w->size - 1]}};
    double outside = 0;
    AKQI_TRY(akqi_bound_exterior(&job->search, ends, &outside));
    if (isnan(job->between_nodes)) {
        AKQI_TRY(akqi_bound_by_transects(&job->search, (const akqi_steps *const[]){v, w},
                                         integral->magnitude, &job->between_nodes));
    }
    integral->error += outside + job->between_nodes;
    return AKQ_OK;
}

/* A callback is first taken to have the powers of a Brownian kernel. This and the changes below are
 * tuned for the fewest values on the catalog; no error bound rests on them. */
static akqi_step_plan first_plan(const akqi_traits *traits, double digits) {
    if (traits->has_callback) {
        return (akqi_step_plan){digits, digits - 2, -2.0 / 3, 2.0 / 3, CALLBACK_STEP, 1.5};
    }
    return (akqi_step_plan){digits, digits - 2, traits->axis_power, traits->growth, INFINITY, 1.5};
}

/* `shortfall` is the ratio of the digits that were wanted to those that were reached. */
static void improve_plan(const grid *job, int attempt, double shortfall, akqi_step_plan *plan) {
    /* With a power tail, the likeliest cause is detail among its long steps. */
    const bool has_long_steps = attempt == 0 && isfinite(fmin(job->integrand->v.small_power,
                                                              job->integrand->w.small_power));
    plan->digits *= has_long_steps ? 1 : 1.1 * shortfall;
    plan->depth += 1 + 3 * attempt;
    plan->stretch_scale *= 1.4;
    if (job->traits->has_callback) {
        plan->least_power -= 0.15 * attempt;
        plan->most_power += 2.0 / 3;
    }
}

static akq_status converge(grid *job, double rtol, akqi_estimate *integral) {
    const double digits = log(4 * SAFETY / rtol);
    akqi_step_plan plan = first_plan(job->traits, digits);
    akqi_interval agreed = {-INFINITY, INFINITY}; /* where the grids so far put a smooth integral */
    for (int attempt = 0; attempt < AKQI_MOST_TRAPEZOID_GRIDS; attempt++) {
        AKQI_TRY(integrate_grid(job, &plan, integral));
        if (job->traits->has_callback && isfinite(integral->error)) {
            const double slack = integral->error - (1 - SMOOTH_SHARE) * job->spectral_error;
            const double value = integral->value;
            integral->error += SAFETY * fmax(fmax(agreed.from - value, value - agreed.to), 0);
            agreed =
                (akqi_interval){fmax(agreed.from, value - slack), fmin(agreed.to, value + slack)};
            AKQI_TRY(meets(integral, rtol) ? add_unseen(job, integral) : AKQ_OK);
        }
        if (job->search.has_spike) {
            break;
        }
        if (meets(integral, rtol)) {
            return AKQ_OK;
        }
        const double reached = log(4 * SAFETY * integral->magnitude / integral->error);
        if (!(reached > (0.45 + 0.2 * attempt) * digits) ||
            job->between_nodes > rtol * integral->magnitude) {
            break;
        }
        improve_plan(job, attempt, digits / reached, &plan);
    }
    integral->error = INFINITY;
    return AKQ_OK;
}

akq_status akqi_integrate_by_trapezoid(const akqi_integrand *integrand, double rtol,
                                       akqi_estimate *integral, akqi_sampled *sampled,
                                       size_t *evals) {
    grid *job = malloc(sizeof *job);
    if (job == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for a grid");
    }
    job->integrand = integrand;
    job->traits = akqi_kernel_traits(integrand->kernel);
    job->search = (akqi_spike_search){integrand, sampled, evals, false};
    job->evals = evals;
    job->spectral_error = 0;
    job->between_nodes = NAN;
    const akq_status status = converge(job, rtol, integral);
    free(job);
    return status;
}
