/* A kernel of your own: the paper's sum, slope and remainder, and the factor p to full precision.
 */
#include <math.h>
#include <stdio.h>

#include <akquad.h>

/* Shear between aggregates, whose radius is the volume to the power 1/dimension. */
static double fractal_shear(double v, double w, void *data) {
    const double dimension = *(const double *)data;
    return pow(pow(v, 1 / dimension) + pow(w, 1 / dimension), 3);
}

int main(void) {
    double dimension = 2.5;
    akq_kernel *kernel = NULL;
    akq_convergence row;
    akq_average average;
    if (akq_kernel_new(fractal_shear, &dimension, &kernel) != AKQ_OK ||
        akq_kernel_declare_symmetric(kernel) != AKQ_OK ||
        akq_quad2_convergence(kernel, 1.0, 100, &row) != AKQ_OK ||
        akq_average_kernel(kernel, 1e-12, &average) != AKQ_OK) {
        (void)fprintf(stderr, "%s\n", akq_last_error());
        akq_kernel_free(kernel);
        return 1;
    }
    printf("100 x 100 points: sum = %.8f, slope = %.3f, remainder = %.2e\n", row.sum, row.slope,
           row.remainder);
    printf("half the corrected sum: p = %.8f\n", row.corrected / 2);
    printf("to full precision:      p = %.13f, q = %.6g, error = %.0e\n", average.p, average.q,
           average.error);
    akq_kernel_free(kernel);
    return 0;
}
