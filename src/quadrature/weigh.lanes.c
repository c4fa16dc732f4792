#include "quadrature/weigh.h"

#include "core/lanes.h"

/* From the last term to the first, since the weights fall and small terms should come first. */
akqi_total AKQI_FOR_THIS_ISA(akqi_weigh)(size_t rows, const double *row_weights, size_t columns,
                                         const double *column_weights, const double *beta,
                                         size_t stride) {
    lanes sum = lanes_of(0.0);
    lanes magnitude = sum;
    for (size_t group = (columns + LANES - 1) / LANES; group-- > 0;) {
        const size_t j = group * LANES;
        lanes column = lanes_of(0.0);
        lanes column_magnitude = column;
        for (size_t i = rows; i-- > 0;) {
            const lanes term = lanes_load_some(beta + i * stride + j, columns - j) * row_weights[i];
            column += term;
            column_magnitude += lanes_abs(term);
        }
        const lanes weight = lanes_load_weights(column_weights + j, columns - j);
        sum = lanes_fma(column, weight, sum);
        magnitude = lanes_fma(column_magnitude, weight, magnitude);
    }
    return (akqi_total){lanes_total(sum), lanes_total(magnitude)};
}
