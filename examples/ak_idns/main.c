/* AK-iDNS: the self-preserving size distribution of a kernel. docs/ak-idns.md has the method.
 *
 *     ak_idns KERNEL [FRACTAL_DIMENSION] > psi.csv */
#include <math.h>

#include "common/require.h"

/* Rows are so close that straight lines between them are good enough to use. */
enum { ROWS_A_DECADE = 100, LEAST_DECADE = -12, ROWS = 15 * ROWS_A_DECADE };

static akq_kernel *kernel_of(int argc, char **argv) {
    if (argc < 2 || argc > 3) {
        (void)fputs("usage: ak_idns KERNEL [FRACTAL_DIMENSION]\n", stderr);
        exit(EXIT_FAILURE);
    }
    char *end = NULL;
    const double dimension = argc == 3 ? strtod(argv[2], &end) : 0;
    if (argc == 3 && (end == argv[2] || *end != '\0')) {
        (void)fprintf(stderr, "the fractal dimension must be a number, not '%s'\n", argv[2]);
        exit(EXIT_FAILURE);
    }
    akq_kernel *kernel = NULL;
    require(akq_kernel_new_named(argv[1], &kernel));
    if (argc == 3) {
        require(akq_kernel_set(kernel, "fractal_dimension", dimension));
    }
    return kernel;
}

static void write_csv(const akq_spectrum *psi) {
    puts("eta,psi");
    for (int row = 0; row < ROWS; row++) {
        const double eta = pow(10, LEAST_DECADE + (double)row / ROWS_A_DECADE);
        double density = 0;
        require(akq_spectrum_density(psi, 1, &eta, &density));
        if (eta * density > 1e-10) {
            printf("%.9g,%.9g\n", eta, density);
        }
    }
    require_output();
}

static double moment(const akq_spectrum *psi, double order) {
    double value = 0;
    require(akq_spectrum_moment(psi, order, &value));
    return value;
}

static void summarise(const akq_spectrum *psi, const akq_average *corrected, double average_p) {
    /* The variance of ln η is the second derivative of ln M_k at k = 0. */
    const double k = 1e-3;
    const double variance =
        log(moment(psi, k) * moment(psi, -k) / pow(moment(psi, 0), 2)) / (k * k);
    const double p = corrected->p;
    (void)fprintf(stderr,
                  "moments       M0 %.7f   M1 %.7f   M2 %.10f\n"
                  "sigma_g       %.6f\n"
                  "mean kernel   %.11g\n"
                  "corrected p   %.11g   average kernel's p %.11g (%+.2f %%)   q %.6g\n",
                  moment(psi, 0), moment(psi, 1), moment(psi, 2), exp(sqrt(variance) / 3), 2 * p, p,
                  average_p, 100 * (average_p / p - 1), corrected->q);
}

int main(int argc, char **argv) {
    akq_kernel *kernel = kernel_of(argc, argv);
    akq_spectrum *psi = NULL;
    akq_average corrected;
    akq_average average;
    require(akq_self_preserving(kernel, 1e-12, &psi, &corrected));
    require(akq_average_kernel(kernel, 1e-12, &average));
    write_csv(psi);
    summarise(psi, &corrected, average.p);
    akq_spectrum_free(psi);
    akq_kernel_free(kernel);
    return EXIT_SUCCESS;
}
