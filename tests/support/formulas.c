#include "support/formulas.h"

#include "kernel/object.h"
#include "support/formula_parts.h"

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

real plain_fuchs(const textbook *book, real v, real w) {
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

static const named_formula formulas[] = {{"cr", cr, NULL},
                                         {"sc", sc, NULL},
                                         {"fm", fm, NULL},
                                         {"sd", sd, NULL},
                                         {"constant", constant, NULL},
                                         {"additive", additive, NULL},
                                         {"product", product, NULL},
                                         {"long", long_drops, NULL},
                                         {"continuum", continuum, NULL},
                                         {"free_molecule", free_molecule, NULL},
                                         {"harmonic", harmonic, NULL},
                                         {"fuchs", plain_fuchs, NULL},
                                         {"aggregate", aggregate, NULL},
                                         {"van_der_waals", van_der_waals, NULL},
                                         {"charged", charged, charged_magnitude},
                                         {"laminar_shear", laminar_shear, NULL},
                                         {"turbulent_shear", turbulent_shear, NULL},
                                         {NULL, NULL, NULL}};

static const named_formula *find_in(const named_formula *list, const char *name) {
    while (list->name != NULL && strcmp(list->name, name) != 0) {
        list++;
    }
    return list->name != NULL ? list : NULL;
}

int catalog_size(void) {
    int count = 0;
    while (akq_catalog_name((size_t)count) != NULL) {
        count++;
    }
    return count;
}

textbook textbook_of(const char *name, const akq_kernel *kernel) {
    const named_formula *found = find_in(formulas, name);
    found = found != NULL ? found : find_in(falling_formulas, name);
    ASSERT_THAT(found != NULL, "%s has no plain formula in %s", name, __FILE__);
    textbook book = {.formula = found->formula,
                     .magnitude = found->magnitude != NULL ? found->magnitude : found->formula};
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
