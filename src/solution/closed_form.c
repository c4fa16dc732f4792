/* Eqs. 9 and 10 for given p and q. */
#include <float.h>

#include "akquad/solution.h"
#include "core/status.h"
#include "solution/power_law.h"

static akq_status checked_law(double p, double q, double m0, double m1, akqi_power_law *law) {
    AKQI_REQUIRE_NOT_NEGATIVE(p);
    AKQI_REQUIRE_FINITE(q);
    AKQI_REQUIRE_POSITIVE(m0);
    AKQI_REQUIRE_POSITIVE(m1);
    *law = akqi_power_law_from(p, q, (long double)m1 / m0, m0);
    return AKQ_OK;
}

akq_status akq_number_decay(double p, double q, double m0, double m1, double t, double *m0_t) {
    AKQI_REQUIRE_POINTER(m0_t);
    *m0_t = NAN;
    akqi_power_law law;
    AKQI_TRY(checked_law(p, q, m0, m1, &law));
    AKQI_REQUIRE_NOT_NEGATIVE(t);
    if (t == 0) {
        *m0_t = m0;
        return AKQ_OK;
    }
    /* Rounded as akq_gel_time rounds it, so that the two agree to the last bit. */
    const long double gel_time = akqi_power_law_gel_time(&law);
    if (gel_time <= DBL_MAX && t >= (double)gel_time) {
        return AKQI_FAIL(AKQ_EGELATION, "t = %g is at or past gelation, at %g", t,
                         (double)gel_time);
    }
    *m0_t = (double)(m0 * expl(-akqi_power_law_growth(&law, t)));
    return AKQ_OK;
}

akq_status akq_gel_time(double p, double q, double m0, double m1, double *t) {
    AKQI_REQUIRE_POINTER(t);
    *t = NAN;
    akqi_power_law law;
    AKQI_TRY(checked_law(p, q, m0, m1, &law));
    const long double gel_time = akqi_power_law_gel_time(&law);
    if (isfinite(gel_time) && (gel_time > DBL_MAX || (double)gel_time == 0)) {
        return AKQI_FAIL(AKQ_ERANGE, "the gel time is too %s for a double",
                         gel_time > 1 ? "long" : "short");
    }
    *t = (double)gel_time;
    return AKQ_OK;
}

akq_status akq_number_density(double m0, double m1, double v, double *n) {
    AKQI_REQUIRE_POINTER(n);
    *n = NAN;
    AKQI_REQUIRE_POSITIVE(m0);
    AKQI_REQUIRE_POSITIVE(m1);
    AKQI_REQUIRE_NOT_NEGATIVE(v);
    const long double u = (long double)m1 / m0;
    const long double density = m0 / u * expl(-v / u);
    if (density > DBL_MAX) {
        return AKQI_FAIL(AKQ_ERANGE, "the density %Lg is too large for a double", density);
    }
    *n = (double)density;
    return AKQ_OK;
}
