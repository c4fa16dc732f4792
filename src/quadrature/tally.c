/* A value that is not finite is passed over in two cases.
 *
 * 1. The largest double in its place would not change the sum.
 * 2. It lies far out, and the finite terms have died away well before it. For an infinity, far out
 *    is a weight under 1e-300 of the largest, which is as good as 0. For a NaN, which gives no sign
 *    of being large, it is 1e-40. */
#include "quadrature/tally.h"

#include <limits.h>
#include <stddef.h>

#include "core/status.h"

enum { NOT_A_NUMBER, INFINITE, KINDS, NONE = INT_MIN / 2 };

/* How many halvings below the largest weight the outskirts begin, and where they are far out. */
static const int outskirts[KINDS] = {[NOT_A_NUMBER] = 100, [INFINITE] = 900};
static const int far_out[KINDS] = {[NOT_A_NUMBER] = 133, [INFINITE] = 997};

akqi_tally akqi_tally_start(int heaviest) {
    const akqi_flaw none = {.weight_exponent = NONE, .outskirts_exponent = NONE};
    return (akqi_tally){
        .heaviest = heaviest, .unit = DBL_MIN_EXP - DBL_MANT_DIG, .flaws = {none, none}};
}

static void raise_unit(akqi_tally *tally, int unit) {
    const double factor = ldexp(1, tally->unit - unit);
    tally->sum.rounded *= factor;
    tally->sum.lost *= factor;
    tally->magnitude *= factor;
    tally->unit = unit;
}

void akqi_tally_add(akqi_tally *tally, akqi_scaled weight, double value, double x, double y) {
    if (!isfinite(value)) {
        akqi_flaw *flaw = &tally->flaws[isnan(value) ? NOT_A_NUMBER : INFINITE];
        if (weight.exponent > flaw->weight_exponent) {
            *flaw = (akqi_flaw){weight.exponent, value, x, y, flaw->outskirts_exponent};
        }
        return;
    }
    if (value == 0) {
        return;
    }
    const akqi_scaled factor = akqi_scaled_of(value, weight.exponent);
    if (factor.exponent > tally->unit) {
        raise_unit(tally, factor.exponent);
    }
    if (factor.exponent > tally->unit - 2 * DBL_MANT_DIG) {
        const double term = ldexp(weight.mantissa * factor.mantissa, factor.exponent - tally->unit);
        akqi_sum_add(&tally->sum, term);
        tally->magnitude += fabs(term);
    }
    for (int kind = 0; kind < KINDS; kind++) {
        akqi_flaw *flaw = &tally->flaws[kind];
        if (weight.exponent < tally->heaviest - outskirts[kind] &&
            factor.exponent > flaw->outskirts_exponent) {
            flaw->outskirts_exponent = factor.exponent;
        }
    }
}

const akqi_flaw *akqi_tally_flaw(const akqi_tally *tally) {
    const int negligible = akqi_tally_magnitude(tally).exponent - DBL_MANT_DIG;
    for (int kind = 0; kind < KINDS; kind++) {
        const akqi_flaw *flaw = &tally->flaws[kind];
        const bool outweighed = flaw->weight_exponent + DBL_MAX_EXP < negligible;
        const bool died_away = flaw->weight_exponent < tally->heaviest - far_out[kind] &&
                               flaw->outskirts_exponent < negligible;
        if (!outweighed && !died_away) {
            return flaw;
        }
    }
    return NULL;
}

akq_status akqi_tally_result(const akqi_tally *tally, double *sum) {
    const akqi_scaled total = akqi_tally_sum(tally);
    const double value = akqi_scaled_value(total);
    if (isinf(value)) {
        return AKQI_FAIL(AKQ_ERANGE, "the sum, near 2^%d, does not fit a double", total.exponent);
    }
    *sum = value;
    return AKQ_OK;
}
