/* A compensated sum in units of a power of two, which rises with the largest term.
 *
 * A value that is not finite is passed over in two cases.
 *
 * 1. The largest double in its place would not change the sum.
 * 2. Its weight is negligible, and so are all finite terms in the tail of the weights, which begins
 *    well before it. */
#include "quadrature/wide_sum.h"

#include <limits.h>
#include <stddef.h>

#include "core/status.h"

enum { NOT_A_NUMBER, INFINITE, KINDS, NONE = INT_MIN / 2 };

/* Both are in halvings below the largest weight, and are a judgement, not derived. An infinity
 * needs a weight under 1e-300, which is as good as 0. A NaN gives no sign of being large, and needs
 * 1e-40. The tail begins some 30 and 10 decades earlier, so that it holds several nodes. */
static const int tail_depth[KINDS] = {[NOT_A_NUMBER] = 100, [INFINITE] = 900};
static const int negligible_depth[KINDS] = {[NOT_A_NUMBER] = 133, [INFINITE] = 997};

akqi_wide_sum akqi_wide_sum_start(int heaviest) {
    const akqi_nonfinite none = {.weight_exponent = NONE, .tail_exponent = NONE};
    return (akqi_wide_sum){
        .heaviest = heaviest, .unit = DBL_MIN_EXP - DBL_MANT_DIG, .nonfinite = {none, none}};
}

static void raise_unit(akqi_wide_sum *series, int unit) {
    const double factor = ldexp(1, series->unit - unit);
    series->sum.rounded *= factor;
    series->sum.lost *= factor;
    series->magnitude *= factor;
    series->unit = unit;
}

void akqi_wide_sum_add(akqi_wide_sum *series, akqi_scaled weight, double value, double x,
                       double y) {
    if (!isfinite(value)) {
        akqi_nonfinite *bad = &series->nonfinite[isnan(value) ? NOT_A_NUMBER : INFINITE];
        if (weight.exponent > bad->weight_exponent) {
            *bad = (akqi_nonfinite){weight.exponent, value, x, y, bad->tail_exponent};
        }
        return;
    }
    if (value == 0) {
        return;
    }
    const akqi_scaled factor = akqi_scaled_of(value, weight.exponent);
    if (factor.exponent > series->unit) {
        raise_unit(series, factor.exponent);
    }
    if (factor.exponent > series->unit - 2 * DBL_MANT_DIG) {
        const double term =
            ldexp(weight.mantissa * factor.mantissa, factor.exponent - series->unit);
        akqi_sum_add(&series->sum, term);
        series->magnitude += fabs(term);
    }
    for (int kind = 0; kind < KINDS; kind++) {
        akqi_nonfinite *bad = &series->nonfinite[kind];
        if (weight.exponent < series->heaviest - tail_depth[kind] &&
            factor.exponent > bad->tail_exponent) {
            bad->tail_exponent = factor.exponent;
        }
    }
}

const akqi_nonfinite *akqi_wide_sum_fault(const akqi_wide_sum *series) {
    const int negligible = akqi_wide_sum_magnitude(series).exponent - DBL_MANT_DIG;
    for (int kind = 0; kind < KINDS; kind++) {
        const akqi_nonfinite *bad = &series->nonfinite[kind];
        const bool outweighed = bad->weight_exponent + DBL_MAX_EXP < negligible;
        const bool has_decayed = bad->weight_exponent < series->heaviest - negligible_depth[kind] &&
                                 bad->tail_exponent < negligible;
        if (!outweighed && !has_decayed) {
            return bad;
        }
    }
    return NULL;
}

akq_status akqi_wide_sum_result(const akqi_wide_sum *series, double *sum) {
    const akqi_scaled total = akqi_wide_sum_value(series);
    const double value = akqi_scaled_value(total);
    if (isinf(value)) {
        return AKQI_FAIL(AKQ_ERANGE, "the sum, near 2^%d, does not fit a double", total.exponent);
    }
    *sum = value;
    return AKQ_OK;
}
