/* The product rule with its error, with lanes across the segments of w. The error is the rule
 * applied to the errors of all rows of nodes, and of all columns. */
#include "integrate/rectangle/product.h"

#include "simd/lanes.h"

typedef struct sums {
    lanes value, magnitude, error;
} sums;

LANES_INLINE sums along_line(const akqi_rect_rule *rule, size_t count, const double *beta,
                             size_t stride) {
    const lanes zero = lanes_of(0.0);
    sums line = {zero, zero, zero};
    lanes null[AKQI_RECT_NULL_RULES] = {zero, zero, zero};
    for (size_t i = 0; i < rule->size; i++) {
        const lanes sample = lanes_load_some(beta + i * stride, count);
        line.value = lanes_fma(sample, lanes_of(rule->weight[i]), line.value);
        line.magnitude = lanes_fma(lanes_abs(sample), lanes_of(rule->weight[i]), line.magnitude);
#pragma GCC unroll 3
        for (size_t k = 0; k < AKQI_RECT_NULL_RULES; k++) {
            null[k] = lanes_fma(sample, lanes_of(rule->null[k][i]), null[k]);
        }
    }
    line.error = lanes_abs(null[0]) + lanes_abs(null[1]) + lanes_abs(null[2]);
    return line;
}

void AKQI_FOR_THIS_ISA(akqi_rect_reduce_strip)(const akqi_rect_rule *rule, size_t count,
                                               const double *beta, size_t stride,
                                               akqi_rect_strip *strip) {
    for (size_t c = 0; c < count; c += LANES) {
        sums all = {lanes_of(0.0), lanes_of(0.0), lanes_of(0.0)};
        for (size_t k = 0; k < rule->size; k++) {
            const sums row = along_line(rule, count - c, beta + k * stride + c, count);
            const sums column = along_line(rule, count - c, beta + k * count + c, stride);
            all.value += row.value * rule->weight[k];
            all.magnitude += row.magnitude * rule->weight[k];
            all.error += (row.error + column.error) * rule->weight[k];
        }
        lanes_store(strip->value + c, all.value);
        lanes_store(strip->magnitude + c, all.magnitude);
        lanes_store(strip->error + c, all.error);
    }
}
