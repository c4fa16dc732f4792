/* Choosing the cheapest rule for cells like those of a sample.
 *
 *   1. The sample's ranges, a little widened, are the domain of the tuned rule. Further cells are
 *      drawn from it, and all get their true rates from akq_collision_moment.
 *   2. Each family of Gauss-Hermite rules is tried with more and more points, and each family of
 *      split rules with narrower and narrower panels, until one passes or costs more than the
 *      best so far. Cost is a count of kernel values.
 *   3. The best Gauss-Hermite rule loses the points that single modes can spare, and gets a much
 *      wider domain if it passes there too.
 *
 * Cells outside the domain take the plan's general rules, which are set for the same tolerance. */
#include <stdlib.h>

#include "core/environment.h"
#include "core/status.h"
#include "modal/hermite.h"
#include "modal/sample.h"

enum { MOST_SAMPLE_CELLS = 10000 };

/* The errors that a rule may have, in units of the tolerance: on the given cells, where the rest is
 * for the error of the true rates, and on the drawn ones. Cells like them must stay within 2. */
#define GIVEN_SHARE 0.95
#define DRAWN_SHARE 1.5

/* Where the kernel is not smooth, the error jumps from cell to cell, and the worst of a few hundred
 * says less. Tuned on `hall`, `long` and `settling` for the same bound of 2. */
#define ROUGH_DRAWN_SHARE 0.9

/* Floats leave errors near 1e-5, so below this they are not tried. */
#define FINEST_SINGLE_RTOL 2e-5

/* The general split rule's nodes are at most this far apart, in units of the tuned one's. At the
 * second order, that halves the error. */
#define GENERAL_SPACING 0.7

/* Cells are tried in batches, so that a rule that fails is dropped early. Rules that all fail are
 * compared on the first batch of each sample. */
enum { BATCH = 16 };

typedef struct candidate {
    bool is_hermite;
    akqi_hermite_choice hermite;
    akqi_split_rule split;
    double work;  /* on a cell */
    double score; /* its worst error over the allowed one, as far as it was tried */
} candidate;

typedef struct tuner {
    akq_modal trial; /* shares the caller's kernel */
    double rtol, drawn_share;
    akqi_sample given, drawn;
    akqi_domain domain;
    candidate best; /* the cheapest that has passed, or else the one of the lowest score */
} tuner;

static bool has_passed(const candidate *one) {
    return one->score <= 1;
}

static akq_status install(tuner *job, const candidate *one) {
    akq_modal *plan = &job->trial;
    plan->tuned = one->is_hermite ? AKQI_TUNED_HERMITE : AKQI_TUNED_SPLIT;
    plan->tuned_domain = job->domain;
    plan->tuned_split = one->split;
    if (one->is_hermite) {
        AKQI_TRY(akqi_set_hermite(plan, &one->hermite, &plan->tuned_hermite));
        akqi_limit_hermite(plan, &job->domain, &plan->tuned_hermite);
    }
    return AKQ_OK;
}

/* Raises *score by the cells from `first` to before `end`, until it is above `limit`. */
static akq_status score_cells(const tuner *job, const akqi_sample *sample, size_t first, size_t end,
                              double limit, double *score, size_t *work) {
    const double allowed = job->rtol * (sample == &job->given ? GIVEN_SHARE : job->drawn_share);
    const size_t step = job->trial.tuned == AKQI_TUNED_HERMITE ? BATCH : 1;
    end = end < sample->cells.count ? end : sample->cells.count;
    for (; first < end && *score <= limit; first += step) {
        double error = 0;
        AKQI_TRY(akqi_sample_error(&job->trial, sample, first,
                                   first + step < end ? first + step : end, &error, work));
        *score = fmax(*score, error / allowed);
    }
    return AKQ_OK;
}

/* Scores a candidate and keeps it if it is the best. One that costs too much gets an infinite
 * score. */
static akq_status try_rule(tuner *job, candidate *one) {
    AKQI_TRY(install(job, one));
    const double most_work = has_passed(&job->best) ? job->best.work : INFINITY;
    const double limit = fmax(job->best.score, 1);
    size_t work = 0;
    double score = 0;
    /* Work is counted, since cells that a rule passes on cost what the next rule takes. */
    const size_t counted = one->is_hermite ? BATCH : 2;
    AKQI_TRY(score_cells(job, &job->drawn, 0, counted, INFINITY, &score, &work));
    one->work = (double)work / (double)counted;
    one->score = INFINITY;
    if (one->work >= most_work) {
        return AKQ_OK;
    }
    AKQI_TRY(score_cells(job, &job->drawn, counted, BATCH, limit, &score, &work));
    AKQI_TRY(score_cells(job, &job->given, 0, BATCH, limit, &score, &work));
    AKQI_TRY(score_cells(job, &job->drawn, BATCH, SIZE_MAX, 1, &score, &work));
    AKQI_TRY(score_cells(job, &job->given, BATCH, SIZE_MAX, 1, &score, &work));
    one->score = score;
    if (has_passed(one) || score < job->best.score) {
        job->best = *one;
    }
    return AKQ_OK;
}

static bool is_too_costly(const tuner *job, const candidate *one) {
    return has_passed(&job->best) && one->work >= job->best.work;
}

static akq_status try_hermite_family(tuner *job, candidate one) {
    const size_t most = akqi_most_hermite_points(&job->trial);
    for (size_t n = 2; n <= most; n += n < 12 ? 1 : n < 24 ? 2 : 4) {
        for (size_t i = 0; i < job->trial.modes; i++) {
            one.hermite.points[i] = n;
        }
        AKQI_TRY(try_rule(job, &one));
        if (is_too_costly(job, &one)) {
            break;
        }
    }
    return AKQ_OK;
}

static bool may_be_single(const tuner *job) {
    const akq_modal *plan = &job->trial;
    bool may = job->rtol >= FINEST_SINGLE_RTOL && akqi_current_isa() != AKQI_SCALAR &&
               !plan->kernel->traits.has_callback;
    for (size_t i = 0; i < plan->modes; i++) {
        may = may && plan->family[i] != NULL;
    }
    return may;
}

static akq_status try_hermite_rules(tuner *job) {
    static const akqi_hermite_choice layouts[] = {
        {.sharing = AKQI_ONE_GRID_WITHIN, .tilt_share = 2.0 / 3},
        {.sharing = AKQI_ONE_GRID_WITHIN, .tilt_share = 0.5},
        {.sharing = AKQI_ONE_GRID, .tilt_share = 1.0 / 3},
        {.sharing = AKQI_TWO_GRIDS, .tilt_share = 2.0 / 3},
        {.sharing = AKQI_OWN_GRIDS}};
    for (int single = may_be_single(job); single >= 0; single--) {
        for (size_t l = 0; l < sizeof layouts / sizeof layouts[0]; l++) {
            candidate one = {.is_hermite = true, .hermite = layouts[l]};
            one.hermite.is_single = single;
            AKQI_TRY(try_hermite_family(job, one));
        }
    }
    for (size_t i = 0; has_passed(&job->best) && i < job->trial.modes; i++) {
        candidate fewer = job->best;
        while (has_passed(&fewer) && fewer.hermite.points[i]-- > 2) {
            AKQI_TRY(try_rule(job, &fewer));
        }
    }
    return AKQ_OK;
}

static akq_status try_split_rules(tuner *job) {
    static const size_t points[] = {4, 3, 6, 2, 8, AKQI_MOST_PANEL_POINTS};
    const akqi_traits *traits = &job->trial.kernel->traits;
    const bool may_cut_more = traits->has_breaks || traits->kinked || job->trial.conditions > 0;
    for (int cuts_all = may_cut_more; cuts_all >= 0; cuts_all--) {
        for (size_t p = 0; p < sizeof points / sizeof points[0]; p++) {
            /* From 1.5 nodes a standard deviation to 50, by steps that raise the work 1.6 times. */
            for (int level = 0; level < 16; level++) {
                candidate one = {.split = job->trial.general_split};
                one.split.points = points[p];
                one.split.step = (double)points[p] / (1.5 * pow(1.265, level));
                one.split.cuts_all = cuts_all;
                AKQI_TRY(try_rule(job, &one));
                if (is_too_costly(job, &one)) {
                    break;
                }
            }
        }
    }
    return AKQ_OK;
}

static akq_status draw_cells(tuner *job, int degree, bool *is_whole) {
    akqi_sample_free(&job->drawn);
    akqi_domain_of(&job->trial, &job->given.cells, degree, &job->domain);
    return akqi_sample_domain(&job->trial, &job->domain, job->given.cells.density != NULL,
                              job->rtol, &job->drawn, is_whole);
}

static akq_status try_wide_domain(tuner *job) {
    const akqi_domain narrow = job->domain;
    bool is_whole = false;
    AKQI_TRY(draw_cells(job, 2, &is_whole));
    AKQI_TRY(install(job, &job->best));
    double score = is_whole ? 0 : INFINITY;
    size_t work = 0;
    AKQI_TRY(score_cells(job, &job->drawn, 0, SIZE_MAX, 1, &score, &work));
    if (score > 1) {
        job->domain = narrow;
    }
    return AKQ_OK;
}

/* A tuned split rule shows how rough the kernel is, so the general one is made denser than it. */
static void outdo_tuned_split(akq_modal *plan) {
    const double spacing = plan->tuned_split.step / (double)plan->tuned_split.points;
    akqi_split_rule *general = &plan->general_split;
    general->step = fmin(general->step, GENERAL_SPACING * spacing * (double)general->points);
}

static akq_status search(tuner *job) {
    job->best = (candidate){.split = job->trial.general_split, .score = INFINITY};
    AKQI_TRY(try_hermite_rules(job));
    return try_split_rules(job);
}

static akq_status tune(tuner *job, const akqi_cells *cells, double *error) {
    const akqi_traits *traits = &job->trial.kernel->traits;
    job->drawn_share =
        akqi_is_smooth(&job->trial) && !traits->has_callback ? DRAWN_SHARE : ROUGH_DRAWN_SHARE;
    AKQI_TRY(akqi_sample_given(&job->trial, cells, job->rtol, &job->given));
    AKQI_TRY(akqi_set_general_rules(&job->trial, job->rtol));
    /* Just beyond the sample the rates may cease to exist, and no rule holds near there. */
    bool is_whole = false;
    AKQI_TRY(draw_cells(job, 1, &is_whole));
    if (!is_whole) {
        AKQI_TRY(draw_cells(job, 0, &is_whole));
    }
    AKQI_TRY(search(job));
    if (has_passed(&job->best) && job->best.is_hermite) {
        AKQI_TRY(try_wide_domain(job));
    }
    AKQI_TRY(install(job, &job->best));
    if (!job->best.is_hermite) {
        outdo_tuned_split(&job->trial);
    }
    size_t work = 0;
    AKQI_TRY(akqi_sample_error(&job->trial, &job->given, 0, cells->count, error, &work));
    *error += job->given.doubt;
    /* A sample of corners alone may lie clear of what defeats every rule. */
    if (!has_passed(&job->best)) {
        double drawn = 0;
        AKQI_TRY(
            akqi_sample_error(&job->trial, &job->drawn, 0, job->drawn.cells.count, &drawn, &work));
        *error = drawn > DRAWN_SHARE * job->rtol ? fmax(*error, drawn) : *error;
    }
    return AKQ_OK;
}

static akq_status tune_plan(akq_modal *plan, const akqi_cells *cells, double rtol, double *error) {
    tuner *job = calloc(1, sizeof *job);
    if (job == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for tuning");
    }
    /* Rules and drawn cells may fail on the way to a success, which leaves the message alone. */
    char message[AKQI_MESSAGE_ROOM];
    akqi_copy_message(message);
    job->trial = *plan;
    job->rtol = rtol;
    double worst = NAN;
    const akq_status status = tune(job, cells, &worst);
    if (status == AKQ_OK) {
        *plan = job->trial;
        *error = worst;
    }
    akqi_sample_free(&job->given);
    akqi_sample_free(&job->drawn);
    free(job);
    AKQI_TRY(status);
    if (!(worst <= rtol)) {
        return AKQI_FAIL(AKQ_ETOL,
                         "the best rule is off by %.2g within the sample's ranges, above rtol = "
                         "%g; the cause is rounding, noise, or a jump or kink of the kernel that "
                         "was not declared",
                         worst, rtol);
    }
    akqi_set_message("%s", message);
    return AKQ_OK;
}

akq_status akq_modal_tune(akq_modal *plan, size_t cells, const double *condition,
                          const double *size, const double *width, const double *density,
                          double rtol, double *error) {
    double unwanted = 0;
    error = error != NULL ? error : &unwanted;
    *error = NAN;
    AKQI_REQUIRE_POINTER(plan);
    AKQI_REQUIRE_COUNT(cells, 1, MOST_SAMPLE_CELLS);
    AKQI_REQUIRE_POSITIVE(rtol);
    akqi_cells arrays = {cells, condition, size, width, density, NULL};
    AKQI_TRY(akqi_check_arrays(plan, &arrays));
    AKQI_RETURN_GUARDED(tune_plan(plan, &arrays, rtol, error));
}
