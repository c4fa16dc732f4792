#include "support/formulas.h"

#include "kernel/catalog/hall_table.h"
#include "kernel/object.h"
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
    return sqrtl(8 * energy(book) /
                 (pi * parameter_or(book, density, parameter(book, "density")) * v));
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

static real fuchs_between(const textbook *book, real v, real w, const real d[2]) {
    const real diffusion[] = {diffusivity(book, d[0]), diffusivity(book, d[1])};
    const real speed[] = {thermal_speed(book, v, "density"), thermal_speed(book, w, "density_w")};
    const real g = hypotl(fuchs_distance(d[0], 8 * diffusion[0] / (pi * speed[0])),
                          fuchs_distance(d[1], 8 * diffusion[1] / (pi * speed[1])));
    const real s = d[0] + d[1];
    const real both = diffusion[0] + diffusion[1];
    return 2 * pi * both * s / (s / (s + 2 * g) + 8 * both / (s * relative_speed(book, v, w)));
}

static real fuchs(const textbook *book, real v, real w) {
    return fuchs_between(book, v, w, (real[]){diameter(v), diameter(w)});
}

static real collision_diameter(const textbook *book, real v) {
    const real primary = parameter(book, "primary_diameter");
    const real count = powl(diameter(v) / primary, 3) / parameter(book, "fractal_prefactor");
    return fmaxl(diameter(v), primary * powl(count, 1 / parameter(book, "fractal_dimension")));
}

static real aggregate(const textbook *book, real v, real w) {
    return fuchs_between(book, v, w,
                         (real[]){collision_diameter(book, v), collision_diameter(book, w)});
}

static real van_der_waals(const textbook *book, real v, real w) {
    const real reduced = 4 * diameter(v) * diameter(w) / powl(diameter(v) + diameter(w), 2);
    const real a = fminl(parameter(book, "hamaker") / energy(book) * reduced, 1000);
    const real l = log1pl(a);
    const real e_c = 1 + 0.0757L * l + 0.0015L * l * l * l;
    const real e_f = 1 + sqrtl(a / 3) / (1 + 0.0151L * sqrtl(a)) - 0.186L * l - 0.0163L * l * l * l;
    const real x = e_f * free_molecule(book, v, w) / (2 * e_c * continuum(book, v, w));
    return e_f * free_molecule(book, v, w) / (x + hypotl(1, x));
}

static real coulomb_psi(const textbook *book, real v, real w) {
    return -parameter(book, "charge") * parameter(book, "charge_w") * powl(1.602176634e-19L, 2) /
           (2 * pi * 8.8541878128e-12L * energy(book) * (diameter(v) + diameter(w)));
}

static real trapping(real psi, real k) {
    const real phi = fminl(psi, 60);
    const real h = fmaxl(0, 11.36L * powl(phi, 0.272L) - 10.33L);
    const real kappa = 0.05971L - 0.003533L * phi;
    const real u = (logl(k) - 4.528L * expl(-1.088L * phi) - 0.7091L * log1pl(1.527L * phi)) / 2.5L;
    if (1 + kappa * u <= 0) {
        return 0;
    }
    const real y = kappa == 0 ? u : log1pl(kappa * u) / kappa;
    return h / 2.5L * expl(-(1 + kappa) * y - expl(-y));
}

static real charged(const textbook *book, real v, real w) {
    const real psi = coulomb_psi(book, v, w);
    const real eta_c = psi == 0 ? 1 : -psi / expm1l(-psi);
    const real ratio = psi < 0 ? psi / expm1l(psi) : eta_c / (1 + psi);
    const real k = ratio * continuum(book, v, w) / (sqrtl(2 * pi) * free_molecule(book, v, w));
    const real f = (1 + 25.836L * k / (4 * pi) + 11.211L * k * k / sqrtl(2 * pi)) /
                   (1 + 3.502L * k + 7.211L * k * k + 11.211L * k * k * k);
    return eta_c * continuum(book, v, w) * f * (psi > 0 ? expl(trapping(psi, k)) : 1);
}

/* The rounding of ψ passes through e^ψ, or through m. */
static real charged_magnitude(const textbook *book, real v, real w) {
    const real psi = coulomb_psi(book, v, w);
    return charged(book, v, w) * (psi < 0 ? 1 - psi / 10 : 3);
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

static real cross_section(real v, real w) {
    return pi / 4 * powl(diameter(v) + diameter(w), 2);
}

static real settling(const textbook *book, real v, real w) {
    return cross_section(v, w) * fabsl(stokes_speed(book, diameter(v), "density") -
                                       stokes_speed(book, diameter(w), "density_w"));
}

/* With one density the library loses nothing to the difference. */
static real settling_magnitude(const textbook *book, real v, real w) {
    if (parameter(book, "density") == parameter(book, "density_w")) {
        return settling(book, v, w);
    }
    return cross_section(v, w) * (fabsl(stokes_speed(book, diameter(v), "density")) +
                                  fabsl(stokes_speed(book, diameter(w), "density_w")));
}

static real kinematic_viscosity(const textbook *book) {
    return parameter(book, "viscosity") / parameter(book, "fluid_density");
}

static real eddies_over_gravity(const textbook *book) {
    return powl(powl(parameter(book, "dissipation"), 3) / kinematic_viscosity(book), 0.25L) /
           9.80665L;
}

static real turbulent_inertia(const textbook *book, real v, real w) {
    return settling(book, v, w) * eddies_over_gravity(book);
}

static real inertia_magnitude(const textbook *book, real v, real w) {
    return settling_magnitude(book, v, w) * eddies_over_gravity(book);
}

/* Below this, the library's exponential is 0. */
static const real least_exponential = 4e-308L;

/* A speed, and what 1e-14 of bounds its error in doubles: an ulp of the logarithm x, or of a term,
 * moves the exponent Σ cᵢ xⁱ by that share of Σ i |cᵢ xⁱ|. */
typedef struct speed {
    real value, magnitude;
} speed;

static speed fitted_speed(real factor, const real *c, int count, real x) {
    real sum = 0;
    real spread = 0;
    real power = 1;
    for (int i = 0; i < count; i++) {
        sum += c[i] * power;
        spread += i * fabsl(c[i] * power);
        power *= x;
    }
    return (speed){factor * expl(sum),
                   factor * (expl(sum) * (1 + spread / 50) + 1e14L * least_exponential)};
}

static speed beard_speed(const textbook *book, real v) {
    static const real b[] = {-3.18657L,    0.992696L,   -1.53193e-3L, -9.87059e-4L,
                             -5.78878e-4L, 8.55176e-5L, -3.27815e-6L};
    static const real a[] = {-5.00015L, 5.23778L, -2.04914L, 0.475294L, -5.42819e-2L, 2.38449e-3L};
    const real d = fminl(diameter(v), 7e-3L);
    const real mu = parameter(book, "viscosity");
    const real fluid = parameter(book, "fluid_density");
    const real sigma = parameter(book, "surface_tension");
    const real weight = (parameter(book, "density") - fluid) * 9.80665L;
    const real c = 1 + 2.51L * parameter(book, "mean_free_path") / d;
    if (d <= 19e-6L) {
        return (speed){weight * d * d * c / (18 * mu), weight * d * d * c / (18 * mu)};
    }
    if (d <= 1.07e-3L) {
        return fitted_speed(mu / fluid / d * c, b, 7,
                            logl(4 * fluid * weight * d * d * d / (3 * mu * mu)));
    }
    const real q = powl(powl(sigma, 3) * fluid * fluid / (powl(mu, 4) * weight), 1.0L / 6);
    return fitted_speed(mu / fluid / d * q, a, 6, logl(4 * weight * d * d * q / (3 * sigma)));
}

static real geometric(const textbook *book, real v, real w) {
    return cross_section(v, w) * fabsl(beard_speed(book, v).value - beard_speed(book, w).value);
}

static real geometric_magnitude(const textbook *book, real v, real w) {
    return cross_section(v, w) * (beard_speed(book, v).magnitude + beard_speed(book, w).magnitude);
}

static real halls_fraction(real v, real w) {
    const real radius = fminl(fmaxl(5e5L * diameter(fmaxl(v, w)), 6), 300);
    const real place = 20 * cbrtl(fminl(v, w) / fmaxl(v, w));
    const size_t row = place < 19 ? (size_t)place : 19;
    size_t column = 0;
    while (hall_radius[column + 1] < radius) {
        column++;
    }
    const real p = (radius - hall_radius[column]) / (hall_radius[column + 1] - hall_radius[column]);
    const real q = place - row;
    const uint16_t *e = &hall_thousandths[row * HALL_COLUMNS + column];
    const real fraction = ((1 - q) * ((1 - p) * e[0] + p * e[1]) +
                           q * ((1 - p) * e[HALL_COLUMNS] + p * e[HALL_COLUMNS + 1])) /
                          1000;
    return 5e5L * diameter(fmaxl(v, w)) > 300 ? fminl(fraction, 1) : fraction;
}

static real longs_fraction(real v, real w) {
    const real large = 5e5L * diameter(fmaxl(v, w));
    const real small = 5e5L * diameter(fminl(v, w));
    return large <= 50 ? 4.5e-4L * large * large * (1 - 3 / (fmaxl(small, 3) + 0.01L)) : 1;
}

static real hall(const textbook *book, real v, real w) {
    return halls_fraction(v, w) * geometric(book, v, w);
}

static real long_efficiency(const textbook *book, real v, real w) {
    return longs_fraction(v, w) * geometric(book, v, w);
}

/* Both efficiencies are steep: Hall's up to R^100 and Long's up to r^300. */
static real hall_magnitude(const textbook *book, real v, real w) {
    return 4 * halls_fraction(v, w) * geometric_magnitude(book, v, w);
}

static real long_efficiency_magnitude(const textbook *book, real v, real w) {
    return 12 * longs_fraction(v, w) * geometric_magnitude(book, v, w);
}

static real reynolds(const textbook *book, real v) {
    return beard_speed(book, v).value * diameter(v) / kinematic_viscosity(book);
}

static real without_reynolds(const textbook *book, real v, real w) {
    const real schmidt = kinematic_viscosity(book) / diffusivity(book, diameter(fminl(v, w)));
    return 0.45L * fuchs(book, v, w) * cbrtl(schmidt);
}

static real convective(const textbook *book, real v, real w) {
    const real re = reynolds(book, fmaxl(v, w));
    return without_reynolds(book, v, w) * (re <= 1 ? cbrtl(re) : sqrtl(re));
}

/* The library works with ln Re. */
static real convective_magnitude(const textbook *book, real v, real w) {
    const speed larger = beard_speed(book, fmaxl(v, w));
    const real least = 1e14L * least_exponential * without_reynolds(book, v, w);
    if (larger.value == 0) {
        return least;
    }
    const real growth =
        larger.magnitude / larger.value + fabsl(logl(reynolds(book, fmaxl(v, w)))) / 50;
    return least + convective(book, v, w) * growth;
}

#define PLAIN(name)                                                                                \
    { #name, name, name }

static const struct {
    const char *name;
    textbook_fn *formula, *magnitude;
} formulas[] = {PLAIN(cr),
                PLAIN(sc),
                PLAIN(fm),
                PLAIN(sd),
                PLAIN(constant),
                PLAIN(additive),
                PLAIN(product),
                {"long", long_drops, long_drops},
                PLAIN(continuum),
                PLAIN(free_molecule),
                PLAIN(harmonic),
                PLAIN(fuchs),
                PLAIN(aggregate),
                PLAIN(van_der_waals),
                PLAIN(laminar_shear),
                PLAIN(turbulent_shear),
                {"charged", charged, charged_magnitude},
                {"settling", settling, settling_magnitude},
                {"turbulent_inertia", turbulent_inertia, inertia_magnitude},
                {"geometric", geometric, geometric_magnitude},
                {"hall", hall, hall_magnitude},
                {"long_efficiency", long_efficiency, long_efficiency_magnitude},
                {"convective", convective, convective_magnitude}};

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
        if (strcmp(formulas[i].name, name) == 0) {
            book.formula = formulas[i].formula;
            book.magnitude = formulas[i].magnitude;
        }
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

long double textbook_magnitude(const textbook *book, long double v, long double w) {
    return book->magnitude(book, v, w);
}

static double varied(const akqi_parameter *p, double usual, uint64_t *seed, double factor) {
    if (p->least < 0) {
        return fmin(fmax(uniform(seed, -factor, factor), p->least), p->most);
    }
    if (p->most < 10 * p->least) {
        return uniform(seed, p->least, p->most);
    }
    if (strcmp(p->name, "mean_free_path") == 0 && uniform(seed, 0, 1) < 0.3) {
        return 0;
    }
    return fmin(fmax(usual * log_uniform(seed, 1 / factor, factor), p->least), p->most);
}

akq_kernel *varied_kernel(const char *name, uint64_t *seed, double factor) {
    for (;;) {
        akq_kernel *kernel = named_kernel(name);
        for (size_t slot = 0; slot < AKQI_SLOTS; slot++) {
            const akqi_parameter *p = kernel->terms->entry->parameters[slot];
            if (p != NULL && (p->least < 0 || uniform(seed, 0, 1) < 0.5)) {
                const double usual = kernel->terms->settings.value[slot];
                ASSERT_OK(akq_kernel_set(kernel, p->name, varied(p, usual, seed, factor)));
            }
        }
        if (akqi_kernel_check(kernel) == AKQ_OK) {
            return kernel;
        }
        akq_kernel_free(kernel);
    }
}
