#include "average/panel.h"

#include "simd/lanes.h"

/* Wherever a jump, a kink or a cusp lies in the interval, the rule's error is below this many times
 * the sum of the top three coefficients. The tests sweep the position. */
static double safety(size_t size) {
    return 2 + (double)size / 4;
}

akqi_panel_sum AKQI_FOR_THIS_ISA(akqi_apply_panel)(const akqi_panel_rule *rule,
                                                   const double *samples) {
    lanes value = lanes_of(0);
    lanes magnitude = lanes_of(0);
    lanes sums[AKQI_NULL_RULES] = {value, value, value, value};
    for (size_t i = 0; i < rule->size; i += LANES) {
        const lanes sample = lanes_load(samples + i);
        const lanes weight = lanes_load(rule->weight + i);
        value = lanes_fma(weight, sample, value);
        magnitude = lanes_fma(weight, lanes_abs(sample), magnitude);
#pragma GCC unroll 4
        for (size_t k = 0; k < AKQI_NULL_RULES; k++) {
            sums[k] = lanes_fma(lanes_load(rule->null[k] + i), sample, sums[k]);
        }
    }
    const double top = fabs(lanes_total(sums[0])) + fabs(lanes_total(sums[1]));
    const double third = fabs(lanes_total(sums[2]));
    const double fourth = fabs(lanes_total(sums[3]));
    return (akqi_panel_sum){
        {lanes_total(value), lanes_total(magnitude), safety(rule->size) * (top + third)},
        top < 0.1 * (third + fourth)};
}
