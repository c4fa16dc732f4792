/* AK-iDNS: the self-preserving size distribution of a kernel, found by iterating on the true kernel
 * from the averaged kernel's solution ψ = e^-η. docs/ak-idns.md has the method.
 *
 *     ak_idns KERNEL [FRACTAL_DIMENSION] > psi.csv */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <akquad.h>

#include "distribution.h"
#include "equation.h"

enum { MOST_ITERATIONS = 1000, ROWS_A_NODE = 5 };

/* The last nodes lean on values from beyond the grid, and are not written. */
enum { EDGE_NODES = 4 };

/* The iteration ends when one step moves ψ by less than this distance(). */
#define SETTLED 1e-9

/* An exact solution would need no normalising. One that needs more than this is refused. */
#define LARGEST_DEFECT 1e-6

/* A step that needs more than this has blown up. */
#define RUNAWAY_DEFECT 1.0

static bool succeeded(akq_status status) {
    if (status != AKQ_OK) {
        (void)fprintf(stderr, "ak_idns: %s\n", akq_last_error());
    }
    return status == AKQ_OK;
}

static bool set_fractal_dimension(akq_kernel *kernel, const char *text) {
    char *end = NULL;
    const double dimension = strtod(text, &end);
    if (end == text || *end != '\0') {
        (void)fprintf(stderr, "ak_idns: the fractal dimension must be a number, not '%s'\n", text);
        return false;
    }
    return succeeded(akq_kernel_set(kernel, "fractal_dimension", dimension));
}

/* The AK step: p and q, and whether they allow a self-preserving distribution. */
static bool find_average(const akq_kernel *kernel, akq_average *average) {
    const akq_status status = akq_average_kernel(kernel, 1e-10, average);
    if (status != AKQ_OK) {
        (void)fprintf(stderr, "ak_idns: there is no average kernel to start from: %s\n",
                      akq_last_error());
        return false;
    }
    if (average->q >= 1 - 1e-12) {
        (void)fprintf(stderr,
                      "ak_idns: the degree is q = %g, and the similarity equation needs q < 1\n",
                      average->q);
        return false;
    }
    return true;
}

/* The iDNS step. */
static bool solve(const equation *eq, curve *log_psi) {
    for (int i = 0; i < NODES; i++) {
        log_psi->at[i] = -node_eta(i);
    }
    double change = INFINITY;
    double defect = 0;
    int iterations = 0;
    while (change > SETTLED && iterations < MOST_ITERATIONS) {
        const curve raw = iterate(eq, log_psi);
        defect = fabs(moment(&raw, 0) - 1) + fabs(moment(&raw, 1) - 1);
        if (!(defect < RUNAWAY_DEFECT)) {
            (void)fprintf(stderr, "ak_idns: did not converge: unstable at iteration %d\n",
                          iterations + 1);
            return false;
        }
        const curve next = normalised(&raw);
        change = distance(&next, log_psi);
        *log_psi = next;
        iterations++;
        if ((iterations & (iterations - 1)) == 0 || change <= SETTLED) {
            (void)fprintf(stderr, "iteration %4d   change %.1e   defect %.1e   p %.8g\n",
                          iterations, change, defect, rate_constant(eq, log_psi));
        }
    }
    if (!(change <= SETTLED)) {
        (void)fprintf(stderr, "ak_idns: did not converge: the change is %.1e after %d iterations\n",
                      change, iterations);
        return false;
    }
    if (defect > LARGEST_DEFECT) {
        (void)fprintf(stderr,
                      "ak_idns: did not converge to a solution: with a defect of %.1e, the "
                      "distribution is too wide for the grid\n",
                      defect);
        return false;
    }
    return true;
}

/* Rows are closer than nodes, so that straight lines between them are good enough to use. */
static bool write_csv(const curve *log_psi) {
    curve between[ROWS_A_NODE];
    for (int k = 0; k < ROWS_A_NODE; k++) {
        between[k] = shifted(log_psi, k * STEP / ROWS_A_NODE);
    }
    puts("eta,psi");
    for (int i = 0; i < NODES - EDGE_NODES; i++) {
        for (int k = 0; k < ROWS_A_NODE; k++) {
            const double eta = node_eta(i) * exp(k * STEP / ROWS_A_NODE);
            const double psi = exp(between[k].at[i]);
            if (eta * psi > 1e-10) {
                printf("%.9g,%.9g\n", eta, psi);
            }
        }
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("ak_idns: standard output");
        return false;
    }
    return true;
}

static void summarise(const equation *eq, const curve *log_psi, const akq_average *average) {
    const double p = rate_constant(eq, log_psi);
    (void)fprintf(stderr,
                  "moments       M0 %.7f   M1 %.7f   M2 %.7f\n"
                  "sigma_g       %.6f\n"
                  "mean kernel   %.7g\n"
                  "corrected p   %.7g   average kernel's p %.7g (%+.2f %%)   q %.6g\n",
                  moment(log_psi, 0), moment(log_psi, 1), moment(log_psi, 2),
                  geometric_deviation(log_psi), 2 * p, p, average->p, 100 * (average->p / p - 1),
                  average->q);
}

int main(int argc, char **argv) {
    if (argc < 2 || argc > 3) {
        (void)fputs("usage: ak_idns KERNEL [FRACTAL_DIMENSION]\n", stderr);
        return EXIT_FAILURE;
    }
    static equation eq; /* too large for a stack */
    akq_kernel *kernel = NULL;
    akq_average average;
    curve log_psi;
    const bool solved = succeeded(akq_kernel_new_named(argv[1], &kernel)) &&
                        (argc == 2 || set_fractal_dimension(kernel, argv[2])) &&
                        find_average(kernel, &average) &&
                        succeeded(set_up_equation(&eq, kernel, average.q)) && solve(&eq, &log_psi);
    akq_kernel_free(kernel);
    if (!solved || !write_csv(&log_psi)) {
        return EXIT_FAILURE;
    }
    summarise(&eq, &log_psi, &average);
    return EXIT_SUCCESS;
}
