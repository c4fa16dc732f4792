#include "support/regions.h"

#include "support/harness.h"

typedef struct limits {
    long double low, high;
} limits;

static limits limits_of_s(const region *r) {
    switch (r->shape) {
    case VOLUME_BAND:
        return (limits){1, 1 + r->thickness};
    case CORNER:
        return (limits){0, 1};
    case WEDGE:
    case VOLUME_THRESHOLD:
        return (limits){1, INFINITY};
    case LENS:
    case DISC:
        return (limits){expl(-r->length), expl(r->length)};
    default:
        return (limits){0, INFINITY};
    }
}

static limits limits_of_t(const region *r, long double s) {
    const double d = r->thickness;
    switch (r->shape) {
    case SUM_BAND:
        return (limits){1 - s, (1 + d) - s};
    case RATIO_BAND:
        return (limits){s, (1 + d) * s};
    case DIFFERENCE_BAND:
        return (limits){s, s + d};
    case CORNER:
        return (limits){1 - s, 1};
    case SUM_THRESHOLD:
        return (limits){1 - s, INFINITY};
    case VOLUME_BAND:
    case VOLUME_THRESHOLD:
        return (limits){0, INFINITY};
    default:
        break;
    }
    const double x = log((double)s);
    const long double middle = exp(r->slope * x);
    if (r->shape == WEDGE) {
        return (limits){middle, middle + middle * expm1(d * x)};
    }
    const double bulge = 1 - (x / r->length) * (x / r->length);
    const long double factor =
        1.0L + expm1(fmax(d / 2 * (r->shape == DISC ? sqrt(fmax(bulge, 0)) : bulge), -30));
    return (limits){middle / factor, middle * factor};
}

static void scale(const region *r, double v, double w, double *s, double *t) {
    *s = (r->is_swapped ? w : v) / r->v0;
    *t = (r->is_swapped ? v : w) / r->w0;
}

static double value(double v, double w, void *data) {
    region *r = data;
    double s = 0;
    double t = 0;
    scale(r, v, w, &s, &t);
    const double background = r->background == 0 ? 0 : r->background * cbrt(s) * cbrt(t);
    const limits across = limits_of_t(r, s);
    const bool is_lens = r->shape == LENS || r->shape == DISC;
    const limits along = is_lens ? (limits){0, INFINITY} : limits_of_s(r);
    if (!(s > along.low && s < along.high && t > across.low && t < across.high)) {
        return background;
    }
    r->hits++;
    const long double width = across.high - across.low;
    return background + (r->is_rounded
                             ? (double)(4 * (t - across.low) * (across.high - t) / (width * width))
                             : 1);
}

static double lower_side(double v, double w, void *data) {
    const region *r = data;
    double s = 0;
    double t = 0;
    scale(r, v, w, &s, &t);
    if (r->shape == DISC) {
        return hypot(log(s) / r->length, 2 * (log(t) - r->slope * log(s)) / r->thickness) - 1;
    }
    const bool is_upright = r->shape == VOLUME_BAND || r->shape == VOLUME_THRESHOLD;
    return (double)(is_upright ? s - limits_of_s(r).low : t - limits_of_t(r, s).low);
}

static double upper_side(double v, double w, void *data) {
    const region *r = data;
    double s = 0;
    double t = 0;
    scale(r, v, w, &s, &t);
    return (double)(r->shape == VOLUME_BAND ? s - limits_of_s(r).high : t - limits_of_t(r, s).high);
}

akq_kernel *region_kernel(region *where, bool is_declared) {
    akq_kernel *kernel = callback_kernel(value, where);
    if (is_declared) {
        ASSERT_OK(akq_kernel_declare_edge(kernel, lower_side, where));
        if (where->shape < DISC) {
            ASSERT_OK(akq_kernel_declare_edge(kernel, upper_side, where));
        }
        if (where->shape == CORNER) {
            ASSERT_OK(akq_kernel_declare_break(kernel, where->v0));
        }
    }
    return kernel;
}

typedef struct reference {
    const region *where;
    test_mode g;
    test_density f_density, g_density;
    long double moment[3]; /* of t */
    akq_rule *rule;
} reference;

static long double moment_between(const reference *job, int order, limits t) {
    const long double w0 = job->where->w0;
    return job->moment[order] * ((isinf(t.high) ? 1 : share_below(job->g, order, t.high * w0)) -
                                 (t.low > 0 ? share_below(job->g, order, t.low * w0) : 0));
}

/* The mean over w. Partial moments would cancel in a thin section, so that takes a Gauss rule. */
static long double section_mean(const reference *job, long double s) {
    const region *r = job->where;
    const limits t = limits_of_t(r, s);
    const long double width = t.high - t.low;
    if (!(t.high > 0 && width > 0)) {
        return 0;
    }
    if (width < 0.05 * t.low) {
        long double sum = 0;
        for (size_t i = 0; i < akq_rule_size(job->rule); i++) {
            const long double node = akq_rule_nodes(job->rule)[i];
            const long double at = t.low + width * (1 + node) / 2;
            sum += akq_rule_weights(job->rule)[i] * (r->is_rounded ? 1 - node * node : 1) *
                   density_at(&job->g_density, logl(at * r->w0)) / at;
        }
        return sum * width / 2;
    }
    if (!r->is_rounded) {
        return moment_between(job, 0, t);
    }
    return 4 / (width * width) *
           ((t.low + t.high) * moment_between(job, 1, t) - moment_between(job, 2, t) -
            t.low * t.high * moment_between(job, 0, t));
}

/* Over an interval of ln s, with ever half the step until two sums agree. */
static long double tanh_sinh(const reference *job, long double from, long double to,
                             long double enough, long double *doubt) {
    const long double log_v0 = logl(job->where->v0);
    long double sum = 0;
    long double change = 0;
    for (int level = 0; level < 9 && (level < 3 || change > enough + 1e-13L * sum); level++) {
        const long double step = ldexpl(0.5, -level);
        const int last = 7 << level;
        long double added = 0;
        for (int i = -last + (level > 0); i <= last; i += level > 0 ? 2 : 1) {
            const long double rise = expl(fabsl(i * step));
            const long double edge = 1 / (1 + expl(1.5L * (rise - 1 / rise)));
            const long double x = i < 0 ? from + (to - from) * edge : to - (to - from) * edge;
            const long double weight = density_at(&job->f_density, x + log_v0);
            added += weight > 1e-60L ? 1.5L * (rise + 1 / rise) * edge * (1 - edge) * weight *
                                           section_mean(job, expl(x))
                                     : 0;
        }
        change = fabsl(step * (to - from) * added - sum / 2);
        sum = sum / 2 + step * (to - from) * added;
    }
    *doubt += change;
    return sum;
}

long double region_mean(const region *where, test_mode f, test_mode g, long double *doubt) {
    reference job = {where, g, density_of(f), density_of(g), {0}, NULL};
    ASSERT_OK(akq_rule_legendre(8, &job.rule));
    for (int order = 0; order < 3; order++) {
        job.moment[order] = whole_moment(g, order) / powl(where->w0, order);
    }
    const limits along = limits_of_s(where);
    const long double centre = logl(volume_of(f) / where->v0);
    const long double ends[] = {fmaxl(logl(along.low), centre - 200),
                                fminl(logl(along.high), centre + 60)};
    /* The sums have kinks at s = 1 and 1 + d. */
    const long double kink = logl(1 + where->thickness);
    const long double points[] = {centre - 25, centre - 6, centre, centre + 4,
                                  centre + 12, 0,          kink};
    long double sum = 0;
    *doubt = 0;
    for (long double from = ends[0]; from < ends[1];) {
        long double to = ends[1];
        for (size_t i = 0; i < COUNT(points); i++) {
            to = points[i] > from && points[i] < to ? points[i] : to;
        }
        sum += tanh_sinh(&job, from, to, 1e-14L * sum + 1e-24L, doubt);
        from = to;
    }
    akq_rule_free(job.rule);
    *doubt += 2e-15L * sum + (where->is_rounded ? 1e-16L : 1e-17L);
    return sum;
}

long double background_mean(const region *where, test_mode f, test_mode g) {
    return where->background * whole_moment(f, 1.0L / 3) * whole_moment(g, 1.0L / 3) /
           cbrtl((long double)where->v0 * where->w0);
}
