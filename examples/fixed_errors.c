/* The worst relative error of akq_collision_moment_fixed(), by kernel and number of points, as a
 * Markdown table. Put a model's own range of modes here to choose its number of points. */
#include <math.h>

#include "common/require.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static const size_t points[] = {4, 8, 16, 32, 64};
static const double diameters[] = {3e-9, 2e-8, 1e-7, 7e-7, 5e-6, 3e-5, 1e-4};
static const double widths[] = {1.3, 1.7, 2.2};

static void compare(const akq_kernel *kernel, akq_dist f, akq_dist g, akq_change change,
                    double order, double *worst) {
    akq_result truth;
    require(akq_collision_moment(kernel, f, g, change, order, 1e-11, &truth));
    for (size_t i = 0; i < COUNT(points); i++) {
        double fixed = 0;
        require(akq_collision_moment_fixed(kernel, f, g, change, order, points[i], &fixed));
        worst[i] = fmax(worst[i], fabs(fixed / truth.value - 1));
    }
}

static akq_dist mode_of(size_t size, double sigma_g) {
    const double d = diameters[size];
    return sigma_g > 0 ? akq_lognormal(d, sigma_g) : akq_exponential(acos(-1) / 6 * d * d * d);
}

/* Every mode with every other of its width; a width of 0 stands for exponentials. */
static void compare_all(const akq_kernel *kernel, double sigma_g, akq_change change, double order,
                        double *worst) {
    for (size_t i = 0; i < COUNT(diameters); i++) {
        for (size_t j = 0; j < COUNT(diameters); j++) {
            compare(kernel, mode_of(i, sigma_g), mode_of(j, sigma_g), change, order, worst);
        }
    }
}

static void print_row(const char *name, const char *modes, const char *what, const double *worst) {
    printf("| `%s` | %s | %s |", name, modes, what);
    for (size_t i = 0; i < COUNT(points); i++) {
        printf(worst[i] < 1e-11 ? " <1e-11 |" : " %.0e |", worst[i]);
    }
    printf("\n");
}

static void print_rows(const char *name, const char *what, akq_change change, double order) {
    akq_kernel *kernel = NULL;
    require(akq_kernel_new_named(name, &kernel));
    double lognormal[COUNT(points)] = {0};
    double exponential[COUNT(points)] = {0};
    for (size_t i = 0; i < COUNT(widths); i++) {
        compare_all(kernel, widths[i], change, order, lognormal);
    }
    compare_all(kernel, 0, change, order, exponential);
    print_row(name, "lognormal", what, lognormal);
    print_row(name, "exponential", what, exponential);
    akq_kernel_free(kernel);
}

int main(void) {
    const char *const names[] = {"fuchs",         "harmonic", "continuum", "free_molecule",
                                 "laminar_shear", "settling", "long"};
    printf("| kernel | modes | moment | 4 points | 8 | 16 | 32 | 64 |\n");
    printf("|---|---|---|---|---|---|---|---|\n");
    for (size_t i = 0; i < COUNT(names); i++) {
        print_rows(names[i], "mean", AKQ_LOSS, 0);
    }
    print_rows("fuchs", "LOSS, 1", AKQ_LOSS, 1);
    print_rows("fuchs", "GAIN, 2/3", AKQ_GAIN, 2.0 / 3);
    print_rows("fuchs", "NET, 2/3", AKQ_NET, 2.0 / 3);
    return 0;
}
