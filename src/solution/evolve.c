/* akq_evolve: the closed form for a homogeneous kernel, and otherwise marches of rising accuracy.
 */
#include <float.h>
#include <stdio.h>

#include "akquad/solution.h"
#include "core/environment.h"
#include "core/status.h"
#include "distribution/distribution.h"
#include "kernel/kernel.h"
#include "solution/march.h"

/* Errors are carried to first order, which needs them to be small. */
#define LOOSEST_RTOL 1e-3

/* The least that is asked of a mean. */
#define FINEST_RTOL 2e-14

/* By how much a march aims below what it needs. */
#define MARGIN 32

static void keep_message(char copy[AKQI_MESSAGE_ROOM]) {
    (void)snprintf(copy, AKQI_MESSAGE_ROOM, "%s", akq_last_error());
}

/* The solution itself ends, so that the values before its end are good. */
static bool ends_early(akq_status status) {
    return status == AKQ_EGELATION || status == AKQ_ERANGE;
}

static akq_status follow_power_law(const akq_kernel *kernel, double m1, akqi_timetable *table) {
    akq_average average;
    akq_status status = akq_exact_average(kernel, &average);
    if (status == AKQ_EPROPERTY) {
        status = akq_average_kernel(kernel, FINEST_RTOL, &average);
    }
    AKQI_TRY(status == AKQ_ETOL ? AKQ_OK : status);
    if (average.p < -average.error) {
        return AKQI_FAIL(AKQ_EPROPERTY, "the mean kernel must not be negative, but p is %g",
                         average.p);
    }
    const long double u0 = (long double)m1 / table->m0;
    const long double p = fmax(average.p, average.error);
    const akqi_power_law law = akqi_power_law_from(p, average.q, u0, table->m0);
    long double rate_error = p > 0 ? average.error / p : 0;
    if (average.q != nearbyint(average.q)) { /* a degree such as 4/3 has been rounded */
        rate_error += DBL_EPSILON / 2 * fabsl(law.q) * (fabsl(logl(u0)) + 1);
    }
    return akqi_timetable_follow(table, &law, 0, 0, rate_error);
}

/* How far errors in the pace are magnified is known only afterwards: little by a power law, and
 * without bound toward gelation. So a march that misses is repeated with what it has learnt. */
static akq_status march_to_tolerance(const akq_kernel *kernel, double m1, akqi_timetable *table) {
    akqi_pace_source source = {.kernel = kernel, .u0 = (long double)m1 / table->m0, .m1 = m1};
    const double first_rtol = fmax(table->rtol / MARGIN, FINEST_RTOL);
    akqi_march_aim aim = {first_rtol, first_rtol};
    akq_status status = akqi_march(&source, aim, table);
    while ((status == AKQ_OK || ends_early(status)) && table->worst_error > table->rtol &&
           aim.rtol > FINEST_RTOL && !source.missed) {
        const double shortfall = table->worst_error / table->rtol;
        aim.rtol = fmax(aim.rtol / shortfall / (table->worst_error < 1 ? 4 : MARGIN), FINEST_RTOL);
        akqi_timetable again = *table;
        akqi_timetable_restart(&again);
        char message[AKQI_MESSAGE_ROOM];
        keep_message(message);
        const akq_status new_status = akqi_march(&source, aim, &again);
        if (new_status == AKQ_ETOL) { /* what it did not reach still holds the earlier values */
            akqi_set_message("%s", message);
            break;
        }
        *table = again;
        status = new_status;
    }
    return status;
}

static akq_status check_times(size_t n, const double *t) {
    AKQI_REQUIRE_COUNT(n, 0, AKQI_MAX_LENGTH);
    for (size_t i = 0; i < n; i++) {
        AKQI_REQUIRE(akqi_is_not_negative(t[i]), "t[%zu] must be finite and not negative, not %g",
                     i, t[i]);
        AKQI_REQUIRE(i == 0 || t[i] >= t[i - 1], "t must ascend, but t[%zu] = %g follows %g", i,
                     t[i], t[i - 1]);
    }
    return AKQ_OK;
}

static akq_status evolve(const akq_kernel *kernel, double m0, double m1, size_t n, const double *t,
                         double rtol, double *m0_t) {
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POINTER(t);
    AKQI_REQUIRE_POINTER(m0_t);
    AKQI_REQUIRE(m0_t != t, "m0_t must not be the array t");
    AKQI_REQUIRE_POSITIVE(m0);
    AKQI_REQUIRE_POSITIVE(m1);
    AKQI_REQUIRE_POSITIVE(rtol);
    AKQI_TRY(check_times(n, t));
    AKQI_TRY(akqi_kernel_check(kernel));
    const bool homogeneous = !isnan(akqi_kernel_traits(kernel)->degree);
    const long double u0 = (long double)m1 / m0;
    AKQI_REQUIRE(homogeneous || (u0 >= AKQI_LEAST_MEAN_VOLUME && u0 <= AKQI_MOST_MEAN_VOLUME),
                 "the mean volume m1/m0 must be from %g to %g, not %Lg", AKQI_LEAST_MEAN_VOLUME,
                 AKQI_MOST_MEAN_VOLUME, u0);

    akqi_timetable table = {.n = n, .t = t, .m0 = m0, .rtol = fmin(rtol, LOOSEST_RTOL)};
    table.m0_t = m0_t;
    akqi_timetable_restart(&table);
    if (table.next == n) {
        return AKQ_OK;
    }
    /* Means may fail on the way to a success, which must leave the message as it was. */
    char message[AKQI_MESSAGE_ROOM];
    keep_message(message);
    const akq_status status =
        homogeneous ? follow_power_law(kernel, m1, &table) : march_to_tolerance(kernel, m1, &table);

    const bool keeps_values = status == AKQ_OK || status == AKQ_ETOL || ends_early(status);
    const size_t kept = keeps_values ? table.next : 0;
    akqi_fill_nan(n - kept, m0_t + kept);
    const bool missed = table.first_miss < kept;
    if (status == AKQ_OK && !missed) {
        akqi_set_message("%s", message);
        return AKQ_OK;
    }
    if (status == AKQ_OK) {
        akqi_set_message("the tolerance %g was not met", table.rtol);
    }
    if (missed) {
        akqi_extend_message("; M0 at t[%zu] = %.15g may be off by %.1e relative", table.first_miss,
                            t[table.first_miss], table.miss_error);
    }
    return status == AKQ_OK ? AKQ_ETOL : status;
}

akq_status akq_evolve(const akq_kernel *kernel, double m0, double m1, size_t n, const double *t,
                      double rtol, double *m0_t) {
    AKQI_RETURN_GUARDED(evolve(kernel, m0, m1, n, t, rtol, m0_t));
}
