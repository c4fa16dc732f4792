/* The collision moment on a fixed grid: Gauss-Hermite on each axis.
 *
 * A lognormal mode is normal in ln v already. A gamma mode is made so by a smooth change of
 * variable, which spreads the points over its long tail of small volumes. */
#include "average/weigh.h"
#include "core/constants.h"
#include "core/environment.h"
#include "core/once.h"
#include "rule/small.h"
#include "simd/weighted_sum.h"

enum { MOST = AKQI_SMALL_RULE_MAX };

typedef struct normal_rule {
    _Alignas(64) double z[MOST];
    double weight[MOST];
} normal_rule;

typedef struct axis {
    _Alignas(64) double x[MOST];
    double volume[MOST], weight[MOST];
} axis;

/* *rule is the cached rule or, the first time, `spare`. */
static akq_status normal_rule_of(size_t n, normal_rule *spare, const normal_rule **rule) {
    static normal_rule cache[MOST + 1];
    static akqi_once once[MOST + 1];
    *rule = &cache[n];
    if (akqi_once_ready(&once[n])) {
        return AKQ_OK;
    }
    *spare = (normal_rule){{0}, {0}};
    AKQI_TRY(akqi_small_hermite(n, spare->z, spare->weight));
    for (size_t i = 0; i < n; i++) {
        spare->z[i] *= sqrt(2);
        spare->weight[i] /= sqrt(AKQI_PI);
    }
    akqi_once_offer(&once[n], &cache[n], spare, sizeof *spare);
    *rule = spare;
    return AKQ_OK;
}

/* A point that was moved to a limit of the volumes stands for the wrong one. */
static akq_status check_reach(size_t n, const axis *points) {
    for (size_t i = 0; i < n; i++) {
        const bool was_moved = points->volume[i] == AKQI_LEAST_VOLUME ||
                               points->volume[i] == AKQI_MOST_VOLUME || fabs(points->x[i]) > 708;
        if (was_moved && points->weight[i] > 1e-10) {
            return AKQI_FAIL(AKQ_ERANGE, "a distribution reaches volumes that no double holds");
        }
    }
    return AKQ_OK;
}

static inline akq_status lay_out(const akqi_mode *mode, size_t n, const normal_rule *rule,
                                 axis *points) {
    mode->family->map_normal_rule(mode, n, rule->z, rule->weight, points->x, points->volume,
                                  points->weight);
    /* Volumes are within 1e±280, and a lognormal's x is below 15 widths. */
    return isfinite(mode->small_power) || mode->width > 3 ? check_reach(n, points) : AKQ_OK;
}

static akq_status sum_grid(const akqi_moment *moment, size_t n, double *value) {
    static const double no_weight[MOST];
    normal_rule spare;
    const normal_rule *rule = NULL;
    AKQI_TRY(normal_rule_of(n, &spare, &rule));
    const akqi_weigher *weigher = AKQI_PICK_ISA(akqi_weigher);
    axis axes[2];
    const axis *v = &axes[0];
    const axis *w = v;
    AKQI_TRY(lay_out(&moment->v, n, rule, &axes[0]));
    if (!akqi_modes_are_equal(&moment->v, &moment->w)) {
        AKQI_TRY(lay_out(&moment->w, n, rule, &axes[1]));
        w = &axes[1];
    }
    _Alignas(64) double beta[MOST * MOST];
    AKQI_TRY(akqi_kernel_grid(moment->kernel, n, v->volume, n, w->volume, beta));
    if (moment->change != AKQ_LOSS) {
        AKQI_TRY(akqi_kernel_inspect(moment->kernel, n, v->volume, n, w->volume, beta));
        for (size_t i = 0; i < n; i++) {
            weigher->weigh(moment, n, w->x, moment->offset + v->x[i], -1, no_weight, 0,
                           beta + i * n, beta + i * n);
        }
    }
    const akqi_total total = AKQI_PICK_ISA(akqi_weighted_sum)(n, v->weight, n, w->weight, beta, n);
    akqi_estimate mean = {total.sum, total.magnitude, 0};
    if (!isfinite(mean.value) && moment->change == AKQ_LOSS) {
        AKQI_TRY(akqi_kernel_inspect(moment->kernel, n, v->volume, n, w->volume, beta));
    }
    AKQI_TRY(akqi_moment_rescale(moment, &mean));
    *value = mean.value;
    return AKQ_OK;
}

static akq_status fixed_moment(const akq_kernel *kernel, const akq_dist *f, const akq_dist *g,
                               akq_change change, double order, size_t points, double *value) {
    akqi_moment moment;
    AKQI_TRY(akqi_moment_prepare(kernel, f, g, change, order, &moment));
    if (moment.multiplier == 0) {
        *value = 0;
        return AKQ_OK;
    }
    return sum_grid(&moment, points, value);
}

akq_status akq_collision_moment_fixed(const akq_kernel *kernel, akq_dist f, akq_dist g,
                                      akq_change change, double order, size_t points,
                                      double *moment) {
    AKQI_REQUIRE_POINTER(moment);
    *moment = NAN;
    AKQI_REQUIRE_COUNT(points, 2, MOST);
    akqi_environment host;
    akqi_enter(&host);
    const akq_status status = fixed_moment(kernel, &f, &g, change, order, points, moment);
    akqi_leave(&host);
    return status;
}
