/* A table of collision efficiencies of your own, times the catalog's `geometric`.
 *
 * The table has a kink on each of its lines. Once they are declared, the mean costs a fraction of
 * the values. */
#include <math.h>

#include "common/require.h"

enum { RADII = 5, RATIOS = 5 };

/* Made-up efficiencies: a row for each ratio r/R of the radii, and a column for each larger radius
 * R, in metres. */
static const double radius[RADII] = {10e-6, 20e-6, 40e-6, 100e-6, 300e-6};
static const double ratio[RATIOS] = {0, 0.1, 0.25, 0.6, 1};
static const double table[RATIOS][RADII] = {{0.00, 0.00, 0.00, 0.00, 0.00},
                                            {0.01, 0.02, 0.10, 0.80, 1.00},
                                            {0.02, 0.05, 0.60, 0.95, 1.00},
                                            {0.04, 0.15, 0.80, 1.00, 1.00},
                                            {0.03, 0.10, 0.90, 1.00, 1.00}};

/* The callback is given no radius outside these, so that r/R always has a meaning. A range holds
 * both volumes, so one that ended with the table would change r/R for a raindrop. */
#define LEAST_RADIUS 0.1e-6
#define MOST_RADIUS 0.01

static double volume_of(double r) {
    return 4 * acos(-1) / 3 * r * r * r;
}

/* The interval of n ascending nodes that holds x, and how far into it x lies. An x outside is
 * held at the nearer end. */
static int locate(int n, const double *node, double x, double *fraction) {
    int i = 0;
    while (i + 2 < n && node[i + 1] < x) {
        i++;
    }
    *fraction = fmin(fmax(x - node[i], 0) / (node[i + 1] - node[i]), 1);
    return i;
}

static double efficiency(double v, double w, void *unused) {
    (void)unused;
    double p = 0;
    double q = 0;
    const int j = locate(RADII, radius, cbrt(fmax(v, w) / volume_of(1)), &p);
    const int i = locate(RATIOS, ratio, cbrt(fmin(v, w) / fmax(v, w)), &q);
    return (1 - q) * ((1 - p) * table[i][j] + p * table[i][j + 1]) +
           q * ((1 - p) * table[i + 1][j] + p * table[i + 1][j + 1]);
}

static akq_kernel *collection_kernel(int declares_lines) {
    akq_kernel *own = NULL;
    require(akq_kernel_new(efficiency, NULL, &own));
    require(akq_kernel_declare_symmetric(own));
    /* The range comes before the product. It limits the efficiency, and not the fall speeds. */
    require(akq_kernel_declare_range(own, volume_of(LEAST_RADIUS), volume_of(MOST_RADIUS)));
    for (int j = 0; declares_lines && j < RADII; j++) {
        require(akq_kernel_declare_break(own, volume_of(radius[j])));
    }
    for (int i = 1; declares_lines && i < RATIOS - 1; i++) {
        require(akq_kernel_declare_ratio_break(own, pow(ratio[i], 3)));
    }

    akq_kernel *geometric = NULL;
    akq_kernel *product = NULL;
    require(akq_kernel_new_named("geometric", &geometric));
    require(akq_kernel_new_product(own, geometric, &product));
    akq_kernel_free(own);
    akq_kernel_free(geometric);
    require(akq_kernel_set(product, "temperature", 283.15));
    require(akq_kernel_set(product, "pressure", 85000));
    return product;
}

int main(void) {
    const akq_dist cloud = akq_lognormal(20e-6, 1.4);
    const akq_dist drizzle = akq_lognormal(100e-6, 1.6);
    for (int declares_lines = 1; declares_lines >= 0; declares_lines--) {
        akq_kernel *kernel = collection_kernel(declares_lines);
        akq_result mean;
        require(akq_mean(kernel, cloud, drizzle, 1e-9, &mean));
        printf("%-22s mean = %.12e m³/s, error = %.1e, values = %zu\n",
               declares_lines ? "the table's lines too:" : "its range alone:", mean.value,
               mean.error, mean.evals);
        akq_kernel_free(kernel);
    }
    return 0;
}
