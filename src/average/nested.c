/* A moment as one line integral inside another. The inner line is cut at the diagonal, and both
 * are cut at the breaks. The narrower mode is outside, where the inner integral is smooth in it. */
#include <stdlib.h>

#include "average/integrators.h"
#include "average/ladder.h"
#include "average/weigh.h"

typedef struct axis {
    const akqi_mode *mode;
    akqi_ladder ladder;
    akqi_workspace workspace;
    size_t break_count;
    double *breaks; /* in x */
} axis;

/* The latest failure of a sample, kept without words since most never matter. */
typedef struct failure {
    akq_status status;
    double v, w, beta;
} failure;

typedef struct nest {
    const akqi_moment *moment;
    const akqi_weigher *weigher;
    bool outer_is_v;
    bool is_folded; /* the integrand is symmetric, and only the half above the diagonal is taken */
    axis outer, inner;
    double *cuts;                 /* room for the inner breaks and the diagonal */
    double x, volume, log_weight; /* the outer point in hand */
    double diagonal;              /* the inner x of its volume */
    double rtol;
    size_t evals;
    double least_beta, most_beta;
    failure failure;
} nest;

static void locate(const akqi_mode *mode, const akqi_request *request, double nudges,
                   double *volume, double *log_weight) {
    const size_t last = request->n - 1;
    mode->family->locate(mode, request->n, request->x, volume, log_weight);
    /* In a survey, the rungs of two equal modes would meet on the diagonal. */
    for (size_t i = 0; i < (isinf(request->allowance) ? last : 1); i++) {
        volume[i] *= 1 + nudges * akqi_nudge(request->x[i]);
    }
    volume[last] *= 1 - nudges * akqi_nudge(request->x[last]);
}

static akq_status sample_inner(void *context, const akqi_request *request, akqi_samples *samples) {
    nest *job = context;
    const size_t n = request->n;
    if (job->is_folded && !isinf(request->allowance) &&
        fmax(request->x[0], request->x[n - 1]) <= job->diagonal) {
        *samples = (akqi_samples){{0}, {0}, {0}};
        return AKQ_OK;
    }
    if (job->evals + n > job->moment->most_evals) {
        return AKQ_ETOL;
    }
    job->evals += n;
    double inner[AKQI_MOST_NODES];
    double outer[AKQI_MOST_NODES];
    double log_weight[AKQI_MOST_NODES];
    double beta[AKQI_MOST_NODES];
    locate(job->inner.mode, request, job->inner.mode->width > 0, inner, log_weight);
    for (size_t i = 0; i < n; i++) {
        outer[i] = job->volume;
    }
    const akqi_moment *moment = job->moment;
    const double *v = job->outer_is_v ? outer : inner;
    const double *w = job->outer_is_v ? inner : outer;
    const double direction = job->outer_is_v ? -1 : 1;
    AKQI_TRY(akqi_kernel_pairs(moment->kernel, n, v, w, beta));
    job->weigher->weigh(moment, n, request->x, moment->offset - direction * job->x, direction,
                        log_weight, job->log_weight, beta, samples->value);
    double heaviest_failure = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        samples->magnitude[i] = fabs(samples->value[i]);
        /* An exponent is rounded in proportion to its size. */
        samples->error[i] =
            2 * DBL_EPSILON * (fabs(log_weight[i]) + fabs(job->log_weight)) * samples->magnitude[i];
        if (isfinite(samples->value[i])) {
            job->least_beta = beta[i] < job->least_beta ? beta[i] : job->least_beta;
            job->most_beta = beta[i] > job->most_beta ? beta[i] : job->most_beta;
        } else if (log_weight[i] >= heaviest_failure) {
            heaviest_failure = log_weight[i];
            job->failure = (failure){AKQ_ENONFINITE, v[i], w[i], beta[i]};
        }
    }
    return AKQ_OK;
}

/* A callback may hide a narrow feature, so near the centre its nodes are 0.27 apart at most. */
static akqi_line line_along(nest *job, const axis *along) {
    const bool has_callback = akqi_kernel_traits(job->moment->kernel)->has_callback;
    return (akqi_line){.context = job,
                       .ladder = &along->ladder,
                       .cut_count = along->break_count,
                       .cuts = along->breaks,
                       .widest = fmin(5 * along->ladder.unit, has_callback ? 4 : 8),
                       .core = has_callback ? 2 : 1,
                       .most_samples = AKQI_MAX_EVALS};
}

static akq_status integrate_inner(nest *job, double rtol, double atol, akqi_estimate *integral) {
    const axis *inner = &job->inner;
    const double diagonal = (double)logl((long double)job->volume / inner->mode->volume);
    size_t place = inner->break_count;
    for (size_t i = 0; i < inner->break_count; i++) {
        place = inner->breaks[i] > diagonal && i < place ? i : place;
        job->cuts[i + (i >= place)] = inner->breaks[i];
    }
    job->cuts[place] = job->diagonal = diagonal;
    akqi_line line = line_along(job, inner);
    line.sample = sample_inner;
    line.cuts = job->cuts;
    line.cut_count++;
    /* The share of what is left shrinks, so that the outer integral can always be completed. */
    line.most_samples = (job->moment->most_evals - job->evals) / 1000;
    return akqi_integrate_line(&line, rtol, atol, &job->inner.workspace, integral);
}

static bool is_about_the_integrand(akq_status status) {
    return status == AKQ_ENONFINITE || status == AKQ_EDIVERGE || status == AKQ_ERANGE;
}

static akq_status sample_outer(void *context, const akqi_request *request, akqi_samples *samples) {
    nest *job = context;
    double volume[AKQI_MOST_NODES];
    double log_weight[AKQI_MOST_NODES];
    locate(job->outer.mode, request, 3, volume, log_weight);
    const bool is_survey = isinf(request->allowance);
    failure nearest = job->failure;
    double distance = INFINITY;
    for (size_t i = 0; i < request->n; i++) {
        job->x = request->x[i];
        job->volume = volume[i];
        job->log_weight = log_weight[i];
        akqi_estimate integral = {NAN, NAN, NAN};
        const akq_status status = integrate_inner(job, is_survey ? 0.01 : job->rtol / 16,
                                                  is_survey ? 0 : request->allowance, &integral);
        if (is_about_the_integrand(status)) {
            const bool is_nan = status == AKQ_ENONFINITE && isnan(job->failure.beta);
            integral.value = integral.magnitude = is_nan ? NAN : INFINITY;
            if (fabs(job->x) < distance) {
                distance = fabs(job->x);
                nearest = job->failure;
                nearest.status = status;
            }
        } else if (status != AKQ_OK || isinf(integral.error)) {
            return status == AKQ_OK ? AKQ_ETOL : status;
        }
        samples->value[i] = integral.value;
        samples->magnitude[i] = integral.magnitude;
        samples->error[i] = integral.error;
    }
    job->failure = nearest;
    return AKQ_OK;
}

/* Both modes are of one size. The error is what rounding one volume can do. */
static akq_status evaluate_point(nest *job, akqi_estimate *integral) {
    const double rounding = job->volume == job->inner.mode->volume ? 0 : 3 * DBL_EPSILON;
    const double x[] = {0, -rounding, rounding};
    akqi_samples samples;
    AKQI_TRY(sample_inner(job, &(akqi_request){3, x, 0}, &samples));
    const double *value = samples.value;
    *integral = (akqi_estimate){value[0], fabs(value[0]),
                                fabs(value[1] - value[0]) + fabs(value[2] - value[0])};
    return isfinite(integral->error) ? AKQ_OK : AKQ_ENONFINITE;
}

/* Volumes are rounded, which moves a kink or a jump by a share of a narrow mode. */
static double placement_error(const nest *job) {
    double unit = job->inner.ladder.unit;
    for (size_t i = 0; i < job->outer.break_count; i++) {
        if (fabs(job->outer.breaks[i]) < 8 * job->outer.ladder.unit) {
            unit = job->outer.ladder.unit;
        }
    }
    const double largest = fmax(fabs(job->least_beta), fabs(job->most_beta));
    return largest > 0
               ? 2 * DBL_EPSILON / unit * (job->most_beta / largest - job->least_beta / largest)
               : 0;
}

static akq_status integrate(nest *job, akqi_estimate *integral) {
    const axis *outer = &job->outer;
    job->volume = outer->mode->volume;
    if (job->inner.mode->width == 0) {
        return evaluate_point(job, integral);
    }
    if (outer->mode->width == 0) {
        AKQI_TRY(integrate_inner(job, job->rtol, 0, integral));
    } else {
        akqi_line line = line_along(job, outer);
        line.sample = sample_outer;
        const akq_status status =
            akqi_integrate_line(&line, job->rtol, 0, &job->outer.workspace, integral);
        AKQI_TRY(status == AKQ_ENONFINITE ? job->failure.status : status);
    }
    if (job->is_folded) {
        *integral = akqi_doubled(*integral);
    }
    integral->error += placement_error(job) * integral->magnitude;
    return AKQ_OK;
}

static akq_status explain(const nest *job, akq_status status) {
    if (status == AKQ_ENONFINITE) {
        return akqi_moment_blame(job->moment, job->failure.v, job->failure.w, job->failure.beta);
    }
    /* That a catalog kernel's moment exists is known by now. */
    if (status == AKQ_EDIVERGE && akqi_kernel_traits(job->moment->kernel)->has_callback) {
        return AKQI_FAIL(status, "the integral diverges: the integrand has a pole, or does not "
                                 "decay toward the smallest or the largest volumes");
    }
    return AKQI_FAIL(AKQ_ERANGE,
                     "the integral needs volumes or kernel values that no double holds");
}

static void set_axis(const akqi_moment *moment, const akqi_mode *mode, double *room, axis *along) {
    const double *breaks = akqi_kernel_breaks(moment->kernel, &along->break_count);
    along->mode = mode;
    along->ladder = akqi_mode_ladder(moment, mode == &moment->w);
    along->breaks = room;
    for (size_t i = 0; i < along->break_count; i++) {
        room[i] = (double)logl((long double)breaks[i] / mode->volume);
    }
}

static bool is_symmetric(const akqi_moment *moment) {
    const bool has_symmetric_factor =
        moment->change == AKQ_LOSS || (moment->change == AKQ_NET && 2 * moment->a == moment->order);
    return has_symmetric_factor && akqi_kernel_traits(moment->kernel)->symmetric &&
           akqi_modes_are_equal(&moment->v, &moment->w) && moment->v.width > 0;
}

akq_status akqi_integrate_nested(const akqi_moment *moment, double rtol, akqi_estimate *integral,
                                 size_t *evals) {
    size_t break_count = 0;
    (void)akqi_kernel_breaks(moment->kernel, &break_count);
    double *room = malloc((3 * break_count + 1) * sizeof *room);
    if (room == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for the places of the breaks");
    }
    nest job = {.moment = moment,
                .weigher = AKQI_PICK_ISA(akqi_weigher),
                .outer_is_v = moment->v.width <= moment->w.width,
                .is_folded = is_symmetric(moment),
                .cuts = room + 2 * break_count,
                .rtol = rtol,
                .evals = *evals,
                .least_beta = INFINITY,
                .most_beta = -INFINITY,
                .failure.status = AKQ_ERANGE};
    set_axis(moment, job.outer_is_v ? &moment->v : &moment->w, room, &job.outer);
    set_axis(moment, job.outer_is_v ? &moment->w : &moment->v, room + break_count, &job.inner);
    const akq_status status = integrate(&job, integral);
    *evals = job.evals;
    free(job.outer.workspace.pieces);
    free(job.inner.workspace.pieces);
    free(room);
    return is_about_the_integrand(status) ? explain(&job, status) : status;
}
