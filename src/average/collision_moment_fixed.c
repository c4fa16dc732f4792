/* The collision moment on a fixed grid. */
#include "core/environment.h"
#include "integrate/fixed/fixed.h"
#include "rule/small.h"

static akq_status fixed_moment(const akq_kernel *kernel, const akq_dist *f, const akq_dist *g,
                               akq_change change, double order, size_t points, double *moment) {
    akqi_integrand integrand;
    AKQI_TRY(akqi_integrand_prepare(kernel, f, g, change, order, &integrand));
    akqi_estimate mean = {0, 0, 0};
    if (integrand.multiplier != 0) {
        AKQI_TRY(akqi_integrate_fixed(&integrand, points, &mean));
        AKQI_TRY(akqi_integrand_rescale(&integrand, &mean));
    }
    *moment = mean.value;
    return AKQ_OK;
}

akq_status akq_collision_moment_fixed(const akq_kernel *kernel, akq_dist f, akq_dist g,
                                      akq_change change, double order, size_t points,
                                      double *moment) {
    AKQI_REQUIRE_POINTER(moment);
    *moment = NAN;
    AKQI_REQUIRE_COUNT(points, 2, AKQI_SMALL_RULE_MAX);
    AKQI_RETURN_GUARDED(fixed_moment(kernel, &f, &g, change, order, points, moment));
}
