#include "support/formulas.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static const long double pi = 3.14159265358979323846264338327950288L;

static double read_or(const akq_kernel *kernel, const char *parameter, double fallback) {
    double value = 0;
    return akq_kernel_get(kernel, parameter, &value) == AKQ_OK ? value : fallback;
}

textbook textbook_of(const char *name, const akq_kernel *kernel) {
    return (textbook){name,
                      read_or(kernel, "fractal_dimension", 3),
                      read_or(kernel, "temperature", 1),
                      read_or(kernel, "viscosity", 1),
                      read_or(kernel, "mean_free_path", 0),
                      read_or(kernel, "fluid_density", 0),
                      read_or(kernel, "density", 1),
                      read_or(kernel, "density_w", 1),
                      read_or(kernel, "shear_rate", 0),
                      read_or(kernel, "dissipation", 0)};
}

typedef struct sphere {
    long double d, diffusivity, speed_squared, g, fall;
} sphere;

/* The printed form cancels, so where one length dwarfs the other its binomial series stands in. */
static long double fuchs_distance(long double d, long double l) {
    const long double r = fminl(d, l) / fmaxl(d, l);
    if (r > 0.01L) {
        return (powl(d + l, 3) - powl(d * d + l * l, 1.5L)) / (3 * d * l) - d;
    }
    const long double r2 = r * r;
    const long double tail = r * (1.5L + r * (1 - r * (0.375L - r2 * (0.0625L - r2 * 3 / 128))));
    return l < d ? d * tail / 3 : l * (1 + tail / 3) - d;
}

static sphere sphere_of(const textbook *book, long double v, long double density) {
    const long double energy = 1.380649e-23L * book->temperature;
    sphere one = {.d = cbrtl(6 * v / pi)};
    const long double knudsen = 2 * book->mean_free_path / one.d;
    const long double slip =
        knudsen > 0 ? 1 + knudsen * (1.257L + 0.4L * expl(-1.1L / knudsen)) : 1;
    one.diffusivity = energy * slip / (3 * pi * book->viscosity * one.d);
    one.speed_squared = 8 * energy / (pi * density * v);
    one.g = fuchs_distance(one.d, 8 * one.diffusivity / (pi * sqrtl(one.speed_squared)));
    one.fall = ((long double)book->density - book->fluid_density) * 9.80665L * one.d * one.d *
               slip / (18.0L * book->viscosity);
    return one;
}

static bool is(const textbook *book, const char *name) {
    return strcmp(book->name, name) == 0;
}

static long double si_value(const textbook *book, long double v, long double w) {
    const sphere a = sphere_of(book, v, book->density);
    const sphere b = sphere_of(book, w, book->density_w);
    const long double s = a.d + b.d;
    const long double diffusivity = a.diffusivity + b.diffusivity;
    const long double speed = sqrtl(a.speed_squared + b.speed_squared);
    const long double continuum = 2 * pi * diffusivity * s;
    const long double free_molecule = pi / 4 * s * s * speed;
    const long double strain =
        sqrtl(pi * book->dissipation * book->fluid_density / (120.0L * book->viscosity));
    return is(book, "continuum")         ? continuum
           : is(book, "free_molecule")   ? free_molecule
           : is(book, "harmonic")        ? 1 / (1 / continuum + 1 / free_molecule)
           : is(book, "laminar_shear")   ? book->shear_rate / 6.0L * s * s * s
           : is(book, "turbulent_shear") ? strain * s * s * s
           : is(book, "settling")
               ? pi / 4 * s * s * fabsl(a.fall - b.fall)
               : continuum / (s / (s + 2 * hypotl(a.g, b.g)) + 8 * diffusivity / (s * speed));
}

long double textbook_value(const textbook *book, long double v, long double w) {
    if (strlen(book->name) == 2) {
        const long double dimension = book->fractal_dimension;
        const long double a = dimension == 3 ? cbrtl(v) : powl(v, 1 / dimension);
        const long double b = dimension == 3 ? cbrtl(w) : powl(w, 1 / dimension);
        const long double s = a + b;
        return is(book, "cr")   ? (1 / a + 1 / b) * s
               : is(book, "sc") ? s * s * s
               : is(book, "fm") ? sqrtl(1 / v + 1 / w) * s * s
                                : s * s * s * fabsl(a - b);
    }
    const bool are_droplets = v < 5.236e-13 && w < 5.236e-13;
    return is(book, "constant")   ? 1
           : is(book, "additive") ? v + w
           : is(book, "product")  ? v * w
           : is(book, "long")     ? (are_droplets ? 9.44e15L * (v * v + w * w) : 5780 * (v + w))
                                  : si_value(book, v, w);
}

double textbook_callback(double v, double w, void *book) {
    return (double)textbook_value(book, v, w);
}
