#include "solution/pace.h"

#include <float.h>

#include "average/mean.h"
#include "core/status.h"

enum { LEAST_DEGREE = 4, MOST_DEGREE = AKQI_CHEBYSHEV_MAX_DEGREE };

/* The kernel values that the next mean may take. A noisy kernel uses up whatever it is given, so
 * after one miss the rest is spread thinly. */
static size_t allowance(const akqi_pace_source *source) {
    if (source->evals >= AKQI_MAX_EVALS || source->means >= AKQI_MOST_MEANS) {
        return 0;
    }
    const size_t left = AKQI_MAX_EVALS - source->evals;
    const size_t share = AKQI_MAX_EVALS / (source->missed ? 32 : 8);
    return left < share ? left : share;
}

static akq_status give_up(const akqi_pace_source *source, double u) {
    return AKQI_FAIL(AKQ_ETOL, "no mean could be had at u = %g, after %zu means and %zu values", u,
                     source->means - 1, source->evals);
}

static akq_status take_mean(akqi_pace_source *source, long double s, double rtol,
                            akqi_pace_sample *sample) {
    const double u = (double)(source->u0 * expl(s));
    const size_t allowed = allowance(source);
    source->means++;
    if (allowed < AKQI_MAX_EVALS / 100) {
        return give_up(source, u);
    }
    /* When values run short, rough ones for all the times are better than none for the last. */
    if (source->is_first_march && source->evals > AKQI_MAX_EVALS / 5 * 4) {
        rtol = fmax(rtol, AKQI_ROUGH_RTOL);
    }
    const akq_dist sizes = akq_exponential(u);
    akq_result *mean = &source->latest;
    const akq_status status = akqi_mean_within(source->kernel, sizes, sizes, rtol, allowed, mean);
    source->latest_s = s;
    source->evals += mean->evals;
    if (status != AKQ_OK && status != AKQ_ETOL) {
        akqi_extend_message(" (in the mean at u = %g)", u);
        return status;
    }
    source->missed = source->missed || status == AKQ_ETOL;
    if (status == AKQ_ETOL && !isless(mean->error, fabs(mean->value))) {
        return give_up(source, u);
    }
    if (mean->value <= 0) {
        return AKQI_FAIL(AKQ_EPROPERTY, "the mean kernel must be positive, but is %g at u = %g",
                         mean->value, u);
    }
    sample->s = s;
    sample->log_pace = s + logl(2 * source->u0 / (source->m1 * mean->value));
    sample->error = (double)fminl((long double)mean->error / mean->value, 1) + 2 * DBL_EPSILON;
    return AKQ_OK;
}

akq_status akqi_pace_at(akqi_pace_source *source, long double s, double rtol,
                        akqi_pace_sample *sample) {
    for (size_t i = 0; i < source->kept_count; i++) {
        if (source->kept[i].s == s && source->kept[i].error <= rtol) {
            *sample = source->kept[i];
            return AKQ_OK;
        }
    }
    AKQI_TRY(take_mean(source, s, rtol, sample));
    if (source->kept_count < AKQI_KEPT_MEANS) {
        source->kept[source->kept_count++] = *sample;
    }
    return AKQ_OK;
}

/* The fit's error changes sign between nodes, so little of it is left in an integral. Integration
 * by parts leaves its size, times half their distance, times the change of the pace. */
static double time_misfit(const akqi_chebyshev *series, long double width, long double rise) {
    const long double share = (width + fabsl(rise)) / (2 * (long double)series->degree);
    return (double)(akqi_chebyshev_error(series) * fminl(share, 1));
}

akq_status akqi_pace_over(akqi_pace_source *source, const akqi_pace_sample *start,
                          long double width, double rtol, akqi_pace_panel *panel) {
    panel->start = *start;
    AKQI_TRY(akqi_pace_at(source, start->s + width, rtol, &panel->end));
    long double values[MOST_DEGREE + 1] = {0};
    values[MOST_DEGREE] = panel->end.log_pace - start->log_pace;
    double noise = fmax(start->error, panel->end.error);

    panel->resolved = false;
    for (size_t degree = 2; degree <= MOST_DEGREE && !panel->resolved; degree *= 2) {
        const size_t stride = MOST_DEGREE / degree;
        for (size_t j = 1; j < degree; j += 2) {
            const long double s = start->s + width * (1 + akqi_chebyshev_node(degree, j)) / 2;
            akqi_pace_sample sample;
            AKQI_TRY(akqi_pace_at(source, s, rtol, &sample));
            values[j * stride] = sample.log_pace - start->log_pace;
            noise = fmax(noise, sample.error);
        }
        akqi_chebyshev_fit(&panel->series, degree, values, stride);
        const double misfit = time_misfit(&panel->series, width, values[MOST_DEGREE]);
        panel->error = misfit + 1.5 * noise;
        panel->resolved = degree >= LEAST_DEGREE && misfit <= fmax(rtol, noise);
    }
    return AKQ_OK;
}
