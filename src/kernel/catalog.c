#include "kernel/catalog.h"

#include "core/status.h"

#if defined(__x86_64__)
#define BUILDS(name)                                                                               \
    { akqi_##name##_wide, akqi_##name##_scalar, akqi_##name##_avx2, akqi_##name##_avx512 }
#else
#define BUILDS(name)                                                                               \
    { akqi_##name##_wide, akqi_##name##_scalar }
#endif

enum {
    FRACTAL = AKQI_BIT(AKQI_FRACTAL_DIMENSION),
    DENSITIES = AKQI_BIT(AKQI_DENSITY) | AKQI_BIT(AKQI_DENSITY_W),
    GAS = AKQI_BIT(AKQI_TEMPERATURE) | AKQI_BIT(AKQI_PRESSURE) | AKQI_BIT(AKQI_VISCOSITY) |
          AKQI_BIT(AKQI_MEAN_FREE_PATH) | AKQI_BIT(AKQI_FLUID_DENSITY)
};

static void refine_cr(const double *parameter, akqi_traits *traits) {
    traits->growth = 1 / parameter[AKQI_FRACTAL_DIMENSION];
    traits->axis_power = -traits->growth;
}

static void refine_fm(const double *parameter, akqi_traits *traits) {
    const double dimension = parameter[AKQI_FRACTAL_DIMENSION];
    traits->growth = 2 / dimension;
    traits->degree = (4 - dimension) / (2 * dimension);
}

/* Without slip, diffusion limits the smallest particles, and has no length of its own. */
static void refine_continuum(const double *parameter, akqi_traits *traits) {
    if (parameter[AKQI_MEAN_FREE_PATH] == 0) {
        traits->degree = 0;
        traits->axis_power = -1.0 / 3;
    }
}

static void refine_transition(const double *parameter, akqi_traits *traits) {
    if (parameter[AKQI_MEAN_FREE_PATH] == 0) {
        traits->axis_power = -1.0 / 3;
    }
}

static void refine_settling(const double *parameter, akqi_traits *traits) {
    if (parameter[AKQI_MEAN_FREE_PATH] == 0) {
        traits->degree = 4.0 / 3;
    }
}

#define ROW(kernel) .name = #kernel, .formula = BUILDS(kernel)

static const akqi_entry catalog[] = {
    {ROW(cr), .parameters = FRACTAL, .traits = {.degree = 0}, .refine = refine_cr},
    {ROW(sc), .traits = {.degree = 1, .growth = 1}},
    {ROW(fm), .parameters = FRACTAL, .traits = {.axis_power = -0.5}, .refine = refine_fm},
    {ROW(sd), .traits = {.kinked = true, .degree = 4.0 / 3, .growth = 4.0 / 3}},
    {ROW(constant), .traits = {.degree = 0}},
    {ROW(additive), .traits = {.degree = 1, .growth = 1}},
    {ROW(product), .traits = {.degree = 2, .axis_power = 1, .growth = 2}},
    {ROW(continuum), .parameters = GAS,
     .traits = {.degree = NAN, .axis_power = -2.0 / 3, .growth = 1.0 / 3},
     .refine = refine_continuum},
    {ROW(free_molecule), .parameters = AKQI_BIT(AKQI_TEMPERATURE) | DENSITIES,
     .traits = {.degree = 1.0 / 6, .axis_power = -0.5, .growth = 2.0 / 3}},
    {ROW(fuchs), .parameters = GAS | DENSITIES,
     .traits = {.degree = NAN, .axis_power = -0.5, .growth = 2.0 / 3}, .refine = refine_transition},
    {ROW(harmonic), .parameters = GAS | DENSITIES,
     .traits = {.degree = NAN, .axis_power = -0.5, .growth = 2.0 / 3}, .refine = refine_transition},
    {ROW(laminar_shear), .parameters = AKQI_BIT(AKQI_SHEAR_RATE),
     .traits = {.degree = 1, .growth = 1}},
    {ROW(turbulent_shear), .parameters = GAS | AKQI_BIT(AKQI_DISSIPATION),
     .traits = {.degree = 1, .growth = 1}},
    {ROW(settling), .parameters = GAS | AKQI_BIT(AKQI_DENSITY),
     .traits = {.kinked = true, .degree = NAN, .growth = 4.0 / 3}, .refine = refine_settling},
    {ROW(long), .traits = {.degree = NAN, .growth = 2}, .break_volume = AKQI_LONG_BREAK},
};

enum { CATALOG_SIZE = sizeof catalog / sizeof catalog[0] };

const char *akq_catalog_name(size_t index) {
    return index < CATALOG_SIZE ? catalog[index].name : NULL;
}

/* In ASCII, whatever the locale. */
static bool equal_in_any_case(const char *given, const char *lower) {
    for (; *lower != '\0'; given++, lower++) {
        const bool is_capital = *given >= 'A' && *given <= 'Z';
        if (*given + (is_capital ? 'a' - 'A' : 0) != *lower) {
            return false;
        }
    }
    return *given == '\0';
}

akq_status akqi_catalog_find(const char *name, const akqi_entry **entry) {
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        if (equal_in_any_case(name, catalog[i].name)) {
            *entry = &catalog[i];
            return AKQ_OK;
        }
    }
    akqi_set_message("no kernel has the name \"%.60s\"; the catalog holds", name);
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        akqi_extend_message("%s %s", i > 0 ? "," : "", catalog[i].name);
    }
    return AKQ_EINVAL;
}

akqi_traits akqi_entry_traits(const akqi_entry *entry, const akqi_settings *settings) {
    akqi_traits traits = entry->traits;
    traits.symmetric = (entry->parameters & AKQI_BIT(AKQI_DENSITY_W)) == 0 ||
                       settings->value[AKQI_DENSITY] == settings->value[AKQI_DENSITY_W];
    if (entry->refine != NULL) {
        entry->refine(settings->value, &traits);
    }
    return traits;
}
