#include "support/formulas.h"

#include "support/harness.h"

typedef long double real;

static const real pi = 3.14159265358979323846264338327950288L;

static real parameter_or(const textbook *book, const char *name, real fallback) {
    for (size_t i = 0; i < book->count; i++) {
        if (strcmp(book->names[i], name) == 0) {
            return book->values[i];
        }
    }
    return fallback;
}

/* NaN, which no comparison passes, if the kernel lacks it. */
static real parameter(const textbook *book, const char *name) {
    return parameter_or(book, name, NAN);
}

static real diameter(real v) {
    return cbrtl(6 * v / pi);
}

static real energy(const textbook *book) {
    return 1.380649e-23L * parameter(book, "temperature");
}

static real slip(const textbook *book, real d) {
    const real knudsen = 2 * parameter(book, "mean_free_path") / d;
    return knudsen > 0 ? 1 + knudsen * (1.257L + 0.4L * expl(-1.1L / knudsen)) : 1;
}

static real diffusivity(const textbook *book, real d) {
    return energy(book) * slip(book, d) / (3 * pi * parameter(book, "viscosity") * d);
}

static real thermal_speed(const textbook *book, real v, const char *density) {
    return sqrtl(8 * energy(book) / (pi * parameter(book, density) * v));
}

static real relative_speed(const textbook *book, real v, real w) {
    return parameter_or(book, "sticking", 1) *
           hypotl(thermal_speed(book, v, "density"), thermal_speed(book, w, "density_w"));
}

/* The printed form cancels, so where one length dwarfs the other its binomial series stands in. */
static real fuchs_distance(real d, real l) {
    const real r = fminl(d, l) / fmaxl(d, l);
    if (r > 0.01L) {
        return (powl(d + l, 3) - powl(d * d + l * l, 1.5L)) / (3 * d * l) - d;
    }
    const real r2 = r * r;
    const real tail = r * (1.5L + r * (1 - r * (0.375L - r2 * (0.0625L - r2 * 3 / 128))));
    return l < d ? d * tail / 3 : l * (1 + tail / 3) - d;
}

static real fractal_size(const textbook *book, real v) {
    const real dimension = parameter_or(book, "fractal_dimension", 3);
    return dimension == 3 ? cbrtl(v) : powl(v, 1 / dimension);
}

static real cr(const textbook *book, real v, real w) {
    const real a = fractal_size(book, v);
    const real b = fractal_size(book, w);
    return (1 / a + 1 / b) * (a + b);
}

static real sc(const textbook *book, real v, real w) {
    return powl(fractal_size(book, v) + fractal_size(book, w), 3);
}

static real fm(const textbook *book, real v, real w) {
    return sqrtl(1 / v + 1 / w) * powl(fractal_size(book, v) + fractal_size(book, w), 2);
}

static real sd(const textbook *book, real v, real w) {
    return sc(book, v, w) * fabsl(cbrtl(v) - cbrtl(w));
}

static real constant(const textbook *book, real v, real w) {
    (void)book, (void)v, (void)w;
    return 1;
}

static real additive(const textbook *book, real v, real w) {
    (void)book;
    return v + w;
}

static real product(const textbook *book, real v, real w) {
    (void)book;
    return v * w;
}

static real long_drops(const textbook *book, real v, real w) {
    (void)book;
    return v < 5.236e-13 && w < 5.236e-13 ? 9.44e15L * (v * v + w * w) : 5780 * (v + w);
}

static real continuum(const textbook *book, real v, real w) {
    const real d[] = {diameter(v), diameter(w)};
    return 2 * pi * (diffusivity(book, d[0]) + diffusivity(book, d[1])) * (d[0] + d[1]);
}

static real free_molecule(const textbook *book, real v, real w) {
    return pi / 4 * powl(diameter(v) + diameter(w), 2) * relative_speed(book, v, w);
}

static real harmonic(const textbook *book, real v, real w) {
    return 1 / (1 / continuum(book, v, w) + 1 / free_molecule(book, v, w));
}

static real fuchs(const textbook *book, real v, real w) {
    const real d[] = {diameter(v), diameter(w)};
    const real diffusion[] = {diffusivity(book, d[0]), diffusivity(book, d[1])};
    const real speed[] = {thermal_speed(book, v, "density"), thermal_speed(book, w, "density_w")};
    const real g = hypotl(fuchs_distance(d[0], 8 * diffusion[0] / (pi * speed[0])),
                          fuchs_distance(d[1], 8 * diffusion[1] / (pi * speed[1])));
    const real s = d[0] + d[1];
    const real both = diffusion[0] + diffusion[1];
    return 2 * pi * both * s / (s / (s + 2 * g) + 8 * both / (s * relative_speed(book, v, w)));
}

static real laminar_shear(const textbook *book, real v, real w) {
    return parameter(book, "shear_rate") / 6 * powl(diameter(v) + diameter(w), 3);
}

static real turbulent_shear(const textbook *book, real v, real w) {
    const real viscosity = parameter(book, "viscosity");
    return sqrtl(pi * parameter(book, "dissipation") * parameter(book, "fluid_density") /
                 (120 * viscosity)) *
           powl(diameter(v) + diameter(w), 3);
}

static real stokes_speed(const textbook *book, real d, const char *density) {
    return (parameter(book, density) - parameter(book, "fluid_density")) * 9.80665L * d * d *
           slip(book, d) / (18 * parameter(book, "viscosity"));
}

static real settling(const textbook *book, real v, real w) {
    const real d[] = {diameter(v), diameter(w)};
    return pi / 4 * powl(d[0] + d[1], 2) *
           fabsl(stokes_speed(book, d[0], "density") - stokes_speed(book, d[1], "density"));
}

static const struct {
    const char *name;
    real (*formula)(const textbook *book, real v, real w);
} formulas[] = {{"cr", cr},
                {"sc", sc},
                {"fm", fm},
                {"sd", sd},
                {"constant", constant},
                {"additive", additive},
                {"product", product},
                {"long", long_drops},
                {"continuum", continuum},
                {"free_molecule", free_molecule},
                {"harmonic", harmonic},
                {"fuchs", fuchs},
                {"laminar_shear", laminar_shear},
                {"turbulent_shear", turbulent_shear},
                {"settling", settling}};

int catalog_size(void) {
    int count = 0;
    while (akq_catalog_name((size_t)count) != NULL) {
        count++;
    }
    return count;
}

textbook textbook_of(const char *name, const akq_kernel *kernel) {
    textbook book = {0};
    for (size_t i = 0; i < COUNT(formulas); i++) {
        book.formula = strcmp(formulas[i].name, name) == 0 ? formulas[i].formula : book.formula;
    }
    ASSERT_THAT(book.formula != NULL, "%s has no plain formula in %s", name, __FILE__);
    for (; akq_kernel_parameter(kernel, book.count) != NULL; book.count++) {
        ASSERT_THAT(book.count < MOST_BOOK_PARAMETERS, "%s has too many parameters", name);
        book.names[book.count] = akq_kernel_parameter(kernel, book.count);
        ASSERT_OK(akq_kernel_get(kernel, book.names[book.count], &book.values[book.count]));
    }
    return book;
}

long double textbook_value(const textbook *book, long double v, long double w) {
    return book->formula(book, v, w);
}

double textbook_callback(double v, double w, void *book) {
    return (double)textbook_value(book, v, w);
}
