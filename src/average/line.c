#include "average/line.h"

#include <stdlib.h>

#include "average/tail.h"
#include "core/once.h"
#include "core/sum.h"

/* The short rule closes in on jumps cheaply; the long one finishes what is smooth. */
enum { SHORT, LONG };

typedef enum stage { WAITING, TAIL, PANEL, SETTLED } stage;

struct akqi_piece {
    double from, to; /* a tail's are akqi_tail's `end` and `beyond` */
    akqi_estimate estimate;
    stage stage;
    int rule, splits; /* splits since the long rule last looked promising */
    bool is_smooth, overflows;
};

typedef struct work {
    const akqi_line *line;
    const akqi_panel_rule *rules;
    akqi_workspace *space;
    size_t count, samples;
    double rtol, atol;
    double magnitude;     /* so far */
    double blocked_error; /* of the tails that a failed sample cuts off */
    double seam_error;    /* of the jumps that lie within a nudge of the end of a panel */
} work;

static akq_status panel_rules(akqi_panel_rule spare[2], const akqi_panel_rule **rules) {
    static akqi_panel_rule cache[2];
    static akqi_once once;
    *rules = cache;
    if (!akqi_once_ready(&once)) {
        AKQI_TRY(akqi_make_panel_rule(8, &spare[SHORT]));
        AKQI_TRY(akqi_make_panel_rule(24, &spare[LONG]));
        akqi_once_offer(&once, cache, spare, sizeof cache);
        *rules = spare;
    }
    return AKQ_OK;
}

static akq_status append(work *job, akqi_piece piece) {
    akqi_workspace *space = job->space;
    if (job->count == space->capacity) {
        const size_t capacity = 2 * space->capacity + 64;
        akqi_piece *pieces = realloc(space->pieces, capacity * sizeof *pieces);
        if (pieces == NULL) {
            return AKQI_FAIL(AKQ_ENOMEM, "no memory for %zu panels", capacity);
        }
        *space = (akqi_workspace){pieces, capacity};
    }
    space->pieces[job->count++] = piece;
    return AKQ_OK;
}

/* The floor keeps the noise of subnormal samples from being refined. */
static double tolerance(const work *job) {
    return fmax(fmax(job->rtol * job->magnitude, job->atol), 1e-17 * AKQI_LEAST_MAGNITUDE);
}

/* Fills in a panel whose ends and rule are set. */
static akq_status evaluate(work *job, akqi_piece *panel) {
    const akqi_panel_rule *rule = &job->rules[panel->rule];
    const double width = panel->to - panel->from;
    double x[AKQI_MOST_NODES];
    for (size_t i = 0; i < rule->size; i++) {
        x[i] = panel->from + width * rule->node[i];
    }
    x[rule->size - 1] = panel->to;
    const double allowance = tolerance(job) / (400 * fmax(width, job->line->widest));
    akqi_samples samples;
    AKQI_TRY(
        job->line->sample(job->line->context, &(akqi_request){rule->size, x, allowance}, &samples));
    job->samples += rule->size;

    const akqi_panel_sum sum = AKQI_PICK_ISA(akqi_apply_panel)(rule, samples.value);
    double magnitude = 0;
    double inherited = 0;
    for (size_t i = 0; i < rule->size; i++) {
        magnitude += rule->weight[i] * samples.magnitude[i];
        inherited += rule->weight[i] * samples.error[i];
    }
    if (!isfinite(magnitude)) {
        return AKQ_ENONFINITE;
    }
    panel->estimate = (akqi_estimate){width * sum.estimate.value, width * magnitude,
                                      width * (sum.estimate.error + inherited)};
    panel->is_smooth = sum.is_smooth;
    const bool is_noise = sum.estimate.error <= 2 * inherited + 16 * DBL_EPSILON * magnitude;
    panel->stage = is_noise ? SETTLED : PANEL;
    return AKQ_OK;
}

static akq_status cover(work *job, double from, double to, double widest) {
    const size_t parts = (size_t)fmin(ceil((to - from) / widest), 16);
    for (size_t i = 0; i < parts; i++) {
        const double width = (to - from) / (double)parts;
        akqi_piece panel = {.from = from + width * (double)i,
                            .to = i + 1 == parts ? to : from + width * (double)(i + 1),
                            .rule = 16 * width < job->line->widest ? SHORT : LONG};
        AKQI_TRY(evaluate(job, &panel));
        AKQI_TRY(append(job, panel));
        job->magnitude += panel.estimate.magnitude;
    }
    return AKQ_OK;
}

/* Replaces a waiting interval by panels that end at its cuts, or leaves it as it was. */
static akq_status start(work *job, size_t index, double widest) {
    const akqi_piece interval = job->space->pieces[index];
    const size_t count = job->count;
    double from = interval.from;
    akq_status status = AKQ_OK;
    for (size_t i = 0; status == AKQ_OK && i <= job->line->cut_count; i++) {
        const double to =
            i < job->line->cut_count ? fmin(job->line->cuts[i], interval.to) : interval.to;
        if (to > from) {
            status = cover(job, from, to, widest);
            from = to;
        }
    }
    if (status == AKQ_OK) {
        job->space->pieces[index] = (akqi_piece){.stage = SETTLED};
    } else {
        job->count = count;
    }
    return status;
}

static akq_status finish_tail(work *job, size_t index) {
    const akqi_piece piece = job->space->pieces[index];
    akqi_tail tail = {.end = piece.from, .beyond = piece.to, .overflows = piece.overflows};
    AKQI_TRY(akqi_close_tail(job->line, &tail));
    job->blocked_error += tail.is_blocked ? tail.estimate.error : 0;
    if (tail.end != piece.from) {
        AKQI_TRY(append(job, (akqi_piece){fmin(piece.from, tail.end), fmax(piece.from, tail.end),
                                          .estimate.error = INFINITY, .stage = WAITING}));
    }
    job->space->pieces[index] = (akqi_piece){.estimate = tail.estimate, .stage = SETTLED};
    return AKQ_OK;
}

static akq_status split(work *job, akqi_piece *left) {
    const akqi_estimate whole = left->estimate;
    /* A panel that is nearly right gains nothing from the short rule. */
    const bool is_rough = ++left->splits > 2 && whole.error > 1e-8 * whole.magnitude;
    left->rule = is_rough ? SHORT : left->rule;
    akqi_piece right = *left;
    left->to = right.from = (right.from + right.to) / 2;
    AKQI_TRY(evaluate(job, left));
    AKQI_TRY(evaluate(job, &right));
    if (left->estimate.error + right.estimate.error < whole.error / 100) {
        job->seam_error += whole.error * 8 * akqi_nudge(left->to) / (right.to - left->from);
    }
    /* A singularity stays in one half, but the kernel's own rounding is in both. */
    if (left->rule == LONG && whole.error < 1e-12 * whole.magnitude &&
        fmin(left->estimate.error, right.estimate.error) > whole.error / 8) {
        left->stage = right.stage = SETTLED;
    }
    return append(job, right);
}

static akq_status settle_at_pole(const work *job, akqi_piece *panel) {
    double factor = 1;
    AKQI_TRY(akqi_examine_pole(job->line, (panel->from + panel->to) / 2, &factor));
    panel->estimate.error *= factor;
    panel->stage = SETTLED;
    return AKQ_OK;
}

static akq_status refine_panel(work *job, size_t index) {
    akqi_piece panel = job->space->pieces[index];
    const double nudges = (panel.to - panel.from) / akqi_nudge((panel.from + panel.to) / 2);
    if (nudges < 16) {
        return settle_at_pole(job, &job->space->pieces[index]);
    }
    const bool is_promising = panel.rule == SHORT && panel.is_smooth;
    if (is_promising) {
        panel.rule = LONG;
        panel.splits = 1;
    }
    const akq_status status = is_promising ? evaluate(job, &panel) : split(job, &panel);
    /* This close to a pole, a node may round onto it. */
    if (status == AKQ_ENONFINITE && nudges < 0x1p14) {
        return settle_at_pole(job, &job->space->pieces[index]);
    }
    AKQI_TRY(status);
    job->space->pieces[index] = panel;
    return AKQ_OK;
}

static akq_status refine(work *job, size_t index) {
    switch (job->space->pieces[index].stage) {
    case WAITING:
        return start(job, index, 8 * job->line->widest);
    case TAIL:
        return finish_tail(job, index);
    default:
        return refine_panel(job, index);
    }
}

/* A rung next to a cut would leave a sliver whose nodes round onto the cut, so it moves there. */
static double rung_at(const akqi_line *line, size_t rung) {
    const double x = line->ladder->x[rung];
    for (size_t i = 0; i < line->cut_count; i++) {
        if (fabs(line->cuts[i] - x) < 1e-6 * line->ladder->unit) {
            return line->cuts[i];
        }
    }
    return x;
}

/* How high the integrand may be between a rung and the next. If it switches on in between, it
 * stays below the exponential through the next two, as long as it is log-concave from there. */
static double height_bound(const akqi_ladder *ladder, const double *size, size_t rung,
                           size_t next) {
    const size_t after = 2 * next - rung;
    double height = fmax(size[rung], size[next]);
    if (after < ladder->size && size[after] < size[next]) {
        const double *x = ladder->x;
        const double fall = log(size[next]) - log(fmax(size[after], DBL_MIN));
        height = fmax(height, size[next] * exp(fall * (x[next] - x[rung]) / (x[after] - x[next])));
    }
    return fmin(height, 1e-10 * DBL_MAX);
}

/* Lays out one side of the ladder, as far as its samples are finite. A peak of the weight's own
 * width, between two rungs, is less than `hidden` times higher than the higher of them. */
static akq_status lay_out_side(work *job, const double *size, bool upward) {
    const double hidden = 30;
    const akqi_ladder *ladder = job->line->ladder;
    const size_t last = upward ? ladder->size - 1 : 0;
    akqi_piece tail = {.stage = TAIL, .estimate.error = INFINITY};
    size_t rung = ladder->centre;
    size_t next = rung;
    for (; rung != last; rung = next) {
        next = upward ? rung + 1 : rung - 1;
        if (!isfinite(size[next])) {
            break;
        }
        const double from = rung_at(job->line, upward ? rung : next);
        const double to = rung_at(job->line, upward ? next : rung);
        const size_t ring = upward ? next - ladder->centre : ladder->centre - next;
        const bool is_core = ring <= job->line->core;
        const double bound = hidden * (to - from) * height_bound(ladder, size, rung, next);
        AKQI_TRY(append(job, (akqi_piece){from, to, .estimate.error = is_core ? INFINITY : bound,
                                          .stage = WAITING}));
        const double rate = size[next] > 0 ? log(size[rung] / size[next]) / (to - from) : 1;
        tail.estimate.error = rate > 0 && ring > 2 ? hidden * size[next] / rate : INFINITY;
    }
    tail.from = rung_at(job->line, rung);
    tail.to = rung == last ? tail.from : ladder->x[next];
    tail.overflows = isinf(size[next]);
    if (tail.overflows) {
        tail.estimate.error = INFINITY;
    }
    return append(job, tail);
}

static bool holds_a_cut(const akqi_line *line, const akqi_piece *interval) {
    for (size_t i = 0; i < line->cut_count; i++) {
        if (line->cuts[i] > interval->from && line->cuts[i] < interval->to) {
            return true;
        }
    }
    return false;
}

/* Away from the centre the weight is slight, and an interval starts as two panels at most. */
static double first_width(const akqi_line *line, const akqi_piece *interval) {
    const double centre = rung_at(line, line->ladder->centre);
    const bool is_central = interval->from == centre || interval->to == centre;
    return is_central ? line->widest : fmax(line->widest, (interval->to - interval->from) / 1.99);
}

static akq_status begin(work *job) {
    const akqi_line *line = job->line;
    akqi_samples survey;
    AKQI_TRY(line->sample(line->context,
                          &(akqi_request){line->ladder->size, line->ladder->x, INFINITY}, &survey));
    if (!isfinite(survey.magnitude[line->ladder->centre])) {
        return AKQ_ENONFINITE;
    }
    AKQI_TRY(lay_out_side(job, survey.magnitude, false));
    AKQI_TRY(lay_out_side(job, survey.magnitude, true));
    const size_t laid_out = job->count;
    for (size_t i = 0; i < laid_out; i++) {
        const akqi_piece *piece = &job->space->pieces[i];
        if (piece->stage == WAITING && isinf(piece->estimate.error)) {
            AKQI_TRY(start(job, i, first_width(line, piece)));
        }
    }
    /* The rungs say nothing of what lies between cuts, and zeros in the core prove nothing. */
    for (size_t i = 0; i < laid_out; i++) {
        const akqi_piece *piece = &job->space->pieces[i];
        if (piece->stage == WAITING && (job->magnitude == 0 || holds_a_cut(line, piece))) {
            const akq_status status = start(job, i, 8 * line->widest);
            AKQI_TRY(status == AKQ_ENONFINITE ? AKQ_OK : status);
        }
    }
    return AKQ_OK;
}

/* Adds the pieces up. *open is the error of those that can be refined, and *worst their largest. */
static akqi_estimate tally(const work *job, double *open, double *worst) {
    akqi_sum value = {0, 0};
    akqi_estimate total = {0, 0, job->seam_error};
    *open = *worst = 0;
    for (size_t i = 0; i < job->count; i++) {
        const akqi_piece *piece = &job->space->pieces[i];
        akqi_sum_add(&value, piece->estimate.value);
        total.magnitude += piece->estimate.magnitude;
        total.error += piece->estimate.error;
        if (piece->stage != SETTLED) {
            *open += piece->estimate.error;
            *worst = piece->estimate.error > *worst ? piece->estimate.error : *worst;
        }
    }
    total.value = akqi_sum_total(&value);
    return total;
}

static akq_status converge(work *job) {
    AKQI_TRY(begin(job));
    for (;;) {
        double open = 0;
        double worst = 0;
        const akqi_estimate total = tally(job, &open, &worst);
        job->magnitude = total.magnitude;
        const bool is_in_vain = open < 0.05 * total.error || job->samples > job->line->most_samples;
        if (isfinite(open) && (total.error <= tolerance(job) || is_in_vain)) {
            return AKQ_OK;
        }
        if (!(worst > 0)) {
            return AKQ_OK;
        }
        const size_t count = job->count;
        for (size_t i = 0; i < count; i++) {
            const akqi_piece *piece = &job->space->pieces[i];
            if (piece->stage != SETTLED && piece->estimate.error >= worst / 4) {
                AKQI_TRY(refine(job, i));
            }
        }
    }
}

akq_status akqi_integrate_line(const akqi_line *line, double rtol, double atol,
                               akqi_workspace *workspace, akqi_estimate *integral) {
    akqi_panel_rule spare[2];
    work job = {.line = line, .space = workspace, .rtol = rtol, .atol = atol};
    AKQI_TRY(panel_rules(spare, &job.rules));
    const akq_status status = converge(&job);
    AKQI_TRY(status == AKQ_ETOL ? AKQ_OK : status);
    double open = 0;
    double worst = 0;
    *integral = tally(&job, &open, &worst);
    if (job.count == 0) {
        integral->error = INFINITY;
    }
    return job.blocked_error > tolerance(&job) ? AKQ_ENONFINITE : AKQ_OK;
}
