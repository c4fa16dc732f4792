#include "modal/panels.h"

#include "core/status.h"

/* A kernel turns from one power to another within about this much of ln v, so a mode that is wider
 * is stepped as if it had this width. Tuned on `fuchs`. */
#define WIDEST_STEP 2.5

/* A callback is taken to have the powers of the continuum kernel at small volumes and of Long's at
 * large ones. The first guess may use up only a share of the mode's own power. */
#define CALLBACK_AXIS_POWER (-2.0 / 3)
#define CALLBACK_GROWTH 2.0
#define MOST_POWER_LOST 0.9

/* Below this, ln of a power of a relative volume leaves room for the other factors. */
#define MOST_EXPONENT 600

akq_status akqi_find_support(const akqi_mode *mode, const akqi_traits *traits, akqi_interval orders,
                             double depth, akqi_support *support) {
    *support = (akqi_support){.mode = mode};
    if (mode->width == 0) {
        return AKQ_OK;
    }
    double least = orders.from + traits->axis_power;
    double most = orders.to + traits->growth;
    if (traits->has_callback) {
        least = fmax(fmin(least, orders.from + CALLBACK_AXIS_POWER),
                     -MOST_POWER_LOST * mode->small_power);
        most = fmax(most, orders.to + CALLBACK_GROWTH);
    }
    support->from = mode->family->range(mode, least, depth).from;
    support->to = mode->family->range(mode, most, depth).to;
    support->log_mass = log((double)mode->family->mass(mode));
    /* A volume below the least stands for the least, which is right for a bounded integrand. */
    const bool is_clipped = mode->volume * exp(support->from) < AKQI_LEAST_VOLUME;
    if ((is_clipped && orders.from + traits->axis_power < 0) ||
        fmax(most, 1) * support->to > MOST_EXPONENT ||
        mode->volume * exp(support->to) > AKQI_MOST_VOLUME) {
        return AKQI_FAIL(AKQ_ERANGE, "the rates need volumes that no double holds");
    }
    return AKQ_OK;
}

/* A short part gets fewer points. The square root keeps its error below that of a whole panel. */
size_t akqi_part_nodes(const akq_modal *plan, size_t points, double width, double from, double to,
                       double *x, double *dx) {
    const double length = to - from;
    const double share = (double)points * sqrt(length / width) + 0.9;
    const size_t n = share < 2 ? 2 : share > (double)points ? points : (size_t)share;
    for (size_t i = 0; i < n; i++) {
        x[i] = from + length * plan->node[n][i];
        dx[i] = length * plan->weight[n][i];
    }
    return n;
}

void akqi_weigh_nodes(const akqi_support *support, size_t n, const double *x, double *volume,
                      double *weight) {
    double density[AKQI_MOST_PANEL_NODES];
    support->mode->family->locate(support->mode, n, x, volume, density);
    AKQI_PICK_ISA(akqi_change_adder)->exponentials(n, -support->log_mass, density);
    for (size_t i = 0; i < n; i++) {
        weight[i] *= density[i];
    }
}

static bool add_panel(const akq_modal *plan, size_t points, double width, double to,
                      akqi_panels *axis) {
    const double from = axis->end[axis->count];
    if (!(to > from)) {
        return true;
    }
    if (axis->count == AKQI_MOST_PANELS || axis->n + points > AKQI_MOST_PANEL_NODES) {
        return false;
    }
    axis->n +=
        akqi_part_nodes(plan, points, width, from, to, axis->x + axis->n, axis->weight + axis->n);
    axis->end[++axis->count] = to;
    axis->first[axis->count] = (unsigned short)axis->n;
    return true;
}

/* The ends are the quantiles at whole multiples of `step`, and the breaks. False if they do not
 * fit. */
static bool try_step(const akq_modal *plan, size_t points, double step, const akqi_breaks *breaks,
                     akqi_panels *axis) {
    const akqi_mode *mode = axis->support.mode;
    int index = 0;
    double start = mode->family->quantile(mode, 0);
    while (start > axis->support.from && index > -AKQI_MOST_PANELS) {
        start = mode->family->quantile(mode, --index * step);
    }
    axis->count = axis->n = axis->first[0] = 0;
    axis->end[0] = axis->support.from;
    bool fits = start <= axis->support.from;
    size_t next = 0;
    double next_break = -INFINITY;
    while (fits && start < axis->support.to) {
        const double end = mode->family->quantile(mode, ++index * step);
        const double last = fmin(end, axis->support.to);
        while (fits && next_break < last) {
            fits = add_panel(plan, points, end - start, next_break, axis);
            next_break =
                next < breaks->volume_count ? log(breaks->volume[next++] / mode->volume) : INFINITY;
        }
        fits = fits && add_panel(plan, points, end - start, last, axis);
        start = end;
    }
    return fits;
}

void akqi_lay_panels(const akq_modal *plan, const akqi_split_rule *rule, const akqi_breaks *breaks,
                     akqi_panels *axis) {
    const akqi_mode *mode = axis->support.mode;
    if (mode->width == 0) {
        axis->count = 0;
        axis->n = 1;
        axis->x[0] = 0;
        axis->volume[0] = mode->volume;
        axis->weight[0] = 1;
        return;
    }
    const double width = mode->family->quantile(mode, 0.5) - mode->family->quantile(mode, -0.5);
    double step = rule->step * fmin(1, WIDEST_STEP / width);
    /* This ends, since the parts between AKQI_LISTED_BREAKS breaks fit with two points each. */
    while (!try_step(plan, rule->points, step, breaks, axis)) {
        step *= 1.25;
    }
    akqi_weigh_nodes(&axis->support, axis->n, axis->x, axis->volume, axis->weight);
}
