#include "solution/timetable.h"

#include <float.h>

#include "core/status.h"

void akqi_timetable_restart(akqi_timetable *table) {
    table->next = 0;
    table->first_miss = table->n;
    table->worst_error = 0;
    while (table->next < table->n && table->t[table->next] == 0) {
        table->m0_t[table->next++] = table->m0;
    }
}

void akqi_timetable_record(akqi_timetable *table, long double s, long double error) {
    const size_t i = table->next++;
    const double earlier = i > 0 ? table->m0_t[i - 1] : table->m0;
    table->m0_t[i] = (double)fminl(table->m0 * expl(-s), earlier);
    /* A value that underflows even at the far end of its error is 0, as it should be. */
    const bool vanished = error < s / 2 && table->m0 * expl(error - s) < DBL_TRUE_MIN / 2.0L;
    const double relative = vanished ? 0 : (double)fminl(error + DBL_EPSILON, 1);
    table->worst_error = fmax(table->worst_error, relative);
    if (relative > table->rtol && i < table->first_miss) {
        table->first_miss = i;
        table->miss_error = relative;
    }
}

akq_status akqi_timetable_follow(akqi_timetable *table, const akqi_power_law *law, long double t0,
                                 long double s0, long double rate_error) {
    const long double gel_time = t0 + akqi_power_law_gel_time(law);
    while (table->next < table->n) {
        if (akqi_has_gelled(table->t[table->next], gel_time)) {
            return akqi_timetable_gel(table, gel_time, 0);
        }
        const long double t = table->t[table->next] - t0;
        const long double s = akqi_power_law_growth(law, t);
        /* ∂s/∂ln(rate), which grows without bound toward gelation. */
        const long double sensitivity = law->rate * t / (1 + (1 - law->q) * law->rate * t);
        akqi_timetable_record(table, s0 + s, rate_error * sensitivity);
    }
    return AKQ_OK;
}

bool akqi_has_gelled(long double t, long double gel_time) {
    return t >= gel_time * (1 - AKQI_GEL_BLUR);
}

akq_status akqi_timetable_gel(akqi_timetable *table, long double gel_time, long double error) {
    while (table->next > 0 && akqi_has_gelled(table->t[table->next - 1], gel_time)) {
        table->next--;
    }
    if (!akqi_has_gelled(table->t[table->next], gel_time + error)) {
        table->worst_error = 1;
    }
    return AKQI_FAIL(AKQ_EGELATION, "t[%zu] = %g is at or past gelation, near %Lg", table->next,
                     table->t[table->next], gel_time);
}
