#include "solution/march.h"

#include <float.h>
#include <stdio.h>

#include "core/status.h"
#include "distribution/distribution.h"

/* Widths in s. A narrow feature of the kernel shows in the mean over a few units of s only, and the
 * widest panel takes a mean for each. */
#define MOST_WIDTH 4.0L
#define LEAST_WIDTH 0x1p-6L

enum { PIECE_DEGREE = 32, MOST_PIECES = 4096, MOST_NEWTON_STEPS = 60 };

typedef struct march {
    akqi_pace_source *source;
    akqi_timetable *table;
    akqi_march_aim aim;
    akqi_pace_sample front;
    long double time, time_error; /* at the front */
    long double width;            /* of the next panel */
    long double slope, slope_run; /* of ln(pace) behind the front, and the step it was taken over */
    long double scouted;          /* how far the last scout came */
    /* The least s known to give no mean. It fails the call only if the solution gets there. */
    long double barrier;
    akq_status barrier_status;
    char barrier_message[AKQI_MESSAGE_ROOM];
} march;

/* Goes a little past the last time, to see gelation if that time is at it. */
static bool is_finished(const march *m) {
    return !akqi_has_gelled(m->table->t[m->table->n - 1], m->time);
}

static void advance(march *m, const akqi_pace_sample *to) {
    const long double run = to->s - m->front.s;
    if (run >= fminl(m->slope_run, 1)) {
        m->slope = (to->log_pace - m->front.log_pace) / run;
        m->slope_run = run;
    }
    m->front = *to;
}

/* What would follow if the kernel were homogeneous from the front on. */
static akqi_power_law outlook(const march *m) {
    return akqi_power_law_from(expl(-m->front.log_pace), 1 - m->slope, 1, 1);
}

/* The x at which a series' integral has the given value, by Newton's method in a bracket. */
static long double invert(const akqi_chebyshev *series, const akqi_chebyshev *integral,
                          long double value) {
    long double low = -1;
    long double high = 1;
    long double x = 0;
    for (int i = 0; i < MOST_NEWTON_STEPS; i++) {
        const long double excess = akqi_chebyshev_value(integral, x) - value;
        const long double derivative = akqi_chebyshev_value(series, x);
        *(excess > 0 ? &high : &low) = x;
        const long double step = derivative > 0 ? excess / derivative : 2;
        if (fabsl(step) < 1e-10L) {
            return x - step;
        }
        x = x - step > low && x - step < high ? x - step : (low + high) / 2;
    }
    return x;
}

/* Integrates the pace over the part of a panel around x = middle, and serves the times in it. */
static void cross_piece(march *m, const akqi_pace_panel *panel, long double middle,
                        long double radius) {
    const long double half_width = (panel->end.s - panel->start.s) / 2;
    const long double scale = radius * half_width; /* ds/dx within the piece */
    long double values[PIECE_DEGREE + 1];
    for (size_t j = 0; j <= PIECE_DEGREE; j++) {
        const long double x = middle + radius * akqi_chebyshev_node(PIECE_DEGREE, j);
        values[j] = scale * expl(panel->start.log_pace + akqi_chebyshev_value(&panel->series, x));
    }
    akqi_chebyshev pace;
    akqi_chebyshev elapsed;
    akqi_chebyshev_fit(&pace, PIECE_DEGREE, values, 1);
    akqi_chebyshev_integrate(&pace, &elapsed);
    const long double duration = akqi_chebyshev_value(&elapsed, 1);
    const long double piece_error = 2 * akqi_chebyshev_error(&pace);

    akqi_timetable *table = m->table;
    while (table->next < table->n && table->t[table->next] <= m->time + duration) {
        const long double t = table->t[table->next] - m->time;
        const long double x = invert(&pace, &elapsed, t);
        const long double error = m->time_error + piece_error + panel->error * t;
        const long double pace_there = akqi_chebyshev_value(&pace, x) / scale;
        /* The quarter covers the change of the pace within the error. */
        akqi_timetable_record(table, panel->start.s + half_width * (1 + middle) + scale * x,
                              pace_there > error ? 1.25L * error / pace_there : 1);
    }
    m->time += duration;
    m->time_error += piece_error + panel->error * duration;
}

/* A power of two, so that a repeated march meets the same nodes. */
static long double next_width(const march *m) {
    const akqi_power_law law = outlook(m);
    const long double time_left = m->table->t[m->table->n - 1] * (1 + 2 * AKQI_GEL_BLUR) - m->time;
    const bool is_in_sight = !akqi_has_gelled(time_left, akqi_power_law_gel_time(&law));
    const long double needed = is_in_sight ? akqi_power_law_growth(&law, time_left) : m->width;
    long double width = m->width;
    while (width > (m->barrier - m->front.s) / 2 || width > 2.2L * needed + 4 * LEAST_WIDTH) {
        width /= 2;
    }
    return width;
}

/* A panel that adds little to the time so far needs fewer digits. */
static double panel_rtol(const march *m, long double width) {
    const long double duration =
        width * expl(m->front.log_pace + fminl(fmaxl(m->slope, 0), 9) * width);
    return (double)fminl(m->aim.rtol * fmaxl(m->time / (4 * duration), 1), m->aim.loosest_rtol);
}

static akq_status cross_panel(march *m) {
    const long double width = next_width(m);
    akqi_pace_panel panel;
    AKQI_TRY(akqi_pace_over(m->source, &m->front, width, panel_rtol(m, width), &panel));
    if (!panel.resolved && width > LEAST_WIDTH) {
        m->width = width / 2;
        return AKQ_OK;
    }
    if (panel.series.degree <= AKQI_CHEBYSHEV_MAX_DEGREE / 4) {
        m->width = fminl(2 * m->width, MOST_WIDTH);
    }
    /* Pieces over which the pace changes by e² at most, so that each time keeps its own digits. */
    const long double needed = 1 + width / 2 + akqi_chebyshev_steepness(&panel.series);
    const int pieces = (int)fminl(needed, MOST_PIECES);
    for (int i = 0; i < pieces && !is_finished(m); i++) {
        cross_piece(m, &panel, (2 * i + 1.0L) / pieces - 1, 1.0L / pieces);
    }
    advance(m, &panel.end);
    return AKQ_OK;
}

static void set_barrier(march *m, long double s, akq_status status, const char *message) {
    m->barrier = s;
    m->barrier_status = status;
    (void)snprintf(m->barrier_message, sizeof m->barrier_message, "%s", message);
}

/* Turns a failure that belongs to the latest mean's place into a barrier, and passes on others. */
static akq_status absorb(march *m, akq_status status) {
    if (status == AKQ_ENONFINITE || status == AKQ_ERANGE || status == AKQ_EDIVERGE ||
        status == AKQ_EPROPERTY) {
        set_barrier(m, m->source->latest_s, status, akq_last_error());
        return AKQ_OK;
    }
    return status;
}

/* Whether the barrier is only the end of a double's range, for volumes or for kernel values. */
static bool is_end_of_range(const march *m) {
    const long double u = m->source->u0 * expl(m->front.s);
    const long double mean = 2 * u / (m->source->m1 * expl(m->front.log_pace));
    const bool overflowed = m->barrier_status == AKQ_ERANGE || m->barrier_status == AKQ_ENONFINITE;
    return overflowed && (u > 1e30L || mean > 1e150L);
}

/* The next time without a value; or the last time, while it may yet prove to be at gelation. */
static double awaited_time(const akqi_timetable *table) {
    return table->t[table->next < table->n ? table->next : table->n - 1];
}

static long double time_to_gelation(const march *m) {
    const akqi_power_law law = outlook(m);
    return akqi_power_law_gel_time(&law);
}

/* A slope within the scout's noise is that of degree 1, which never gels. */
static bool heads_for_gelation(const march *m) {
    return m->slope < -10 * AKQI_ROUGH_RTOL &&
           akqi_has_gelled(awaited_time(m->table), m->time + 4 * time_to_gelation(m));
}

/* Whether the mean volume will meet the barrier long before the next time. */
static bool heads_out_of_range(const march *m) {
    if (m->slope_run == 0 || m->table->next == m->table->n) {
        return false;
    }
    const akqi_power_law law = outlook(m);
    const long double early = (awaited_time(m->table) - m->time) / 4;
    return early > 0 && (akqi_has_gelled(early, akqi_power_law_gel_time(&law)) ||
                         akqi_power_law_growth(&law, early) > m->barrier - m->front.s);
}

static akq_status meet_barrier(const march *m) {
    const akqi_timetable *table = m->table;
    if (table->next == table->n) {
        return AKQ_OK;
    }
    return AKQI_FAIL(m->barrier_status, "before t[%zu] = %g: %s", table->next,
                     table->t[table->next], m->barrier_message);
}

/* A kernel may look as if it gelled and then level off, so gelation is a time integral that has
 * converged by the end of the range. A scout goes there in strides that lengthen as the pace
 * vanishes. It returns AKQ_OK, with the march unchanged, if the next time comes within reach. */
static akq_status scout_for_the_end(march *m) {
    march scout = *m;
    while (heads_for_gelation(&scout) || heads_out_of_range(&scout)) {
        const long double slack = awaited_time(m->table) - scout.time * (1 - AKQI_GEL_BLUR);
        const long double stride = fmaxl(logl(slack) - scout.front.log_pace, 1);
        const long double room = scout.barrier - scout.front.s;
        const bool gels = heads_for_gelation(&scout);
        if (!gels && room < 1 && is_end_of_range(&scout)) {
            return meet_barrier(&scout);
        }
        if (gels && stride >= room && is_end_of_range(&scout)) {
            const long double rest = time_to_gelation(&scout);
            return akqi_timetable_gel(m->table, scout.time + rest, scout.time_error + rest);
        }
        if (room < LEAST_WIDTH) {
            break;
        }
        const long double run = fminl(stride, room / 2);
        akqi_pace_sample there;
        const akq_status status =
            akqi_pace_at(m->source, scout.front.s + run, AKQI_ROUGH_RTOL, &there);
        AKQI_TRY(absorb(&scout, status));
        if (status == AKQ_OK) {
            /* As if the kernel were homogeneous on the way. */
            const long double rise = there.log_pace - scout.front.log_pace;
            const long double duration =
                run * expl(scout.front.log_pace) * (rise != 0 ? expm1l(rise) / rise : 1);
            scout.time += duration;
            scout.time_error += duration;
            advance(&scout, &there);
        }
    }
    m->scouted = scout.front.s;
    return AKQ_OK;
}

/* Best values where no more means can be had. A guess must not claim gelation. */
static void extrapolate(march *m) {
    m->slope = fmaxl(m->slope, 0);
    const akqi_power_law law = outlook(m);
    (void)akqi_timetable_follow(m->table, &law, m->time, m->front.s, 1);
}

/* A first mean that cannot be told from 0 leaves M0 where it is, as far as its error allows. */
static void stand_still(const akq_result *mean, akqi_timetable *table) {
    while (table->next < table->n) {
        const long double t = table->t[table->next];
        akqi_timetable_record(table, 0, t * table->m0 * mean->error);
    }
}

static akq_status go_on(march *m) {
    while (!is_finished(m)) {
        if (m->front.s > m->scouted) {
            AKQI_TRY(scout_for_the_end(m));
        }
        if (m->barrier - m->front.s < LEAST_WIDTH) {
            return meet_barrier(m);
        }
        AKQI_TRY(absorb(m, cross_panel(m)));
    }
    return AKQ_OK;
}

akq_status akqi_march(akqi_pace_source *source, akqi_march_aim aim, akqi_timetable *table) {
    const bool is_first = source->is_first_march = source->means == 0;
    march m = {.source = source, .table = table, .aim = aim, .width = MOST_WIDTH, .slope = 0.5L};
    akq_status status = akqi_pace_at(source, 0, aim.rtol, &m.front);
    if (is_first && islessequal(fabs(source->latest.value), source->latest.error)) {
        stand_still(&source->latest, table);
        return AKQ_OK;
    }
    AKQI_TRY(status);
    set_barrier(&m, logl(AKQI_MOST_MEAN_VOLUME / source->u0), AKQ_ERANGE,
                "the mean volume grows beyond 1e250");
    status = go_on(&m);
    if (status == AKQ_ETOL && is_first) {
        extrapolate(&m);
    }
    return status;
}
