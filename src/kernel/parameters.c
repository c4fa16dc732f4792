#include "kernel/parameters.h"

#include <string.h>

#include "core/constants.h"
#include "core/status.h"

/* These limits keep every coefficient of a formula within the range of a double. */
#define LEAST 1e-30
#define MOST 1e30

static const struct {
    const char *name;
    double initial, least, most;
    bool may_be_zero;
} table[AKQI_PARAMETER_COUNT] = {
    [AKQI_TEMPERATURE] = {"temperature", 298.15, LEAST, MOST, false},
    [AKQI_PRESSURE] = {"pressure", 101325, LEAST, MOST, false},
    [AKQI_VISCOSITY] = {"viscosity", 0, LEAST, MOST, false},
    [AKQI_MEAN_FREE_PATH] = {"mean_free_path", 0, LEAST, MOST, true},
    [AKQI_FLUID_DENSITY] = {"fluid_density", 0, LEAST, MOST, true},
    [AKQI_DENSITY] = {"density", 1000, LEAST, MOST, false},
    [AKQI_DENSITY_W] = {"density_w", 0, LEAST, MOST, false},
    [AKQI_SHEAR_RATE] = {"shear_rate", 1, LEAST, MOST, true},
    [AKQI_DISSIPATION] = {"dissipation", 0.001, LEAST, MOST, true},
    [AKQI_FRACTAL_DIMENSION] = {"fractal_dimension", 3, 1, 3, false},
};

const char *akqi_parameter_name(akqi_parameter parameter) {
    return table[parameter].name;
}

akqi_parameter akqi_parameter_named(const char *name) {
    akqi_parameter parameter = 0;
    while (parameter < AKQI_PARAMETER_COUNT &&
           (name[0] != table[parameter].name[0] || strcmp(name, table[parameter].name) != 0)) {
        parameter++;
    }
    return parameter;
}

akq_status akqi_parameter_check(akqi_parameter parameter, double value) {
    const double least = table[parameter].least;
    const double most = table[parameter].most;
    const bool may_be_zero = table[parameter].may_be_zero;
    AKQI_REQUIRE((isgreaterequal(value, least) && islessequal(value, most)) ||
                     (may_be_zero && value == 0),
                 "%s must be %sfrom %g to %g, not %g", table[parameter].name,
                 may_be_zero ? "0, or " : "", least, most, value);
    return AKQ_OK;
}

static void assign(akqi_settings *settings, akqi_parameter parameter, double value) {
    settings->value[parameter] = value;
    settings->extreme &= ~AKQI_BIT(parameter);
    if (value > 1e12 || (value < 1e-12 && value != 0)) {
        settings->extreme |= AKQI_BIT(parameter);
    }
}

static bool follows(const akqi_settings *settings, akqi_parameter parameter) {
    return (settings->chosen & AKQI_BIT(parameter)) == 0;
}

/* Dry air: Sutherland's viscosity, the mean free path of kinetic theory, and the ideal gas. */
static void update_followers(akqi_settings *settings) {
    const double gas_constant = 8.31446261815324 / 0.0289644; /* J/(kg K) */
    const double temperature = settings->value[AKQI_TEMPERATURE];
    const double pressure = settings->value[AKQI_PRESSURE];
    const double root = sqrt(temperature);
    if (follows(settings, AKQI_VISCOSITY)) {
        const double factor = 1.716e-5 * 383.55 / (273.15 * sqrt(273.15));
        assign(settings, AKQI_VISCOSITY, factor * temperature / (temperature + 110.4) * root);
    }
    if (follows(settings, AKQI_MEAN_FREE_PATH)) {
        const double factor = sqrt(AKQI_PI * gas_constant / 2) / pressure;
        assign(settings, AKQI_MEAN_FREE_PATH, factor * root * settings->value[AKQI_VISCOSITY]);
    }
    if (follows(settings, AKQI_FLUID_DENSITY)) {
        assign(settings, AKQI_FLUID_DENSITY, pressure / (gas_constant * temperature));
    }
    if (follows(settings, AKQI_DENSITY_W)) {
        assign(settings, AKQI_DENSITY_W, settings->value[AKQI_DENSITY]);
    }
}

akqi_settings akqi_default_settings(void) {
    akqi_settings settings = {.chosen = 0};
    for (akqi_parameter parameter = 0; parameter < AKQI_PARAMETER_COUNT; parameter++) {
        assign(&settings, parameter, table[parameter].initial);
    }
    update_followers(&settings);
    return settings;
}

void akqi_settings_choose(akqi_settings *settings, akqi_parameter parameter, double value) {
    settings->chosen |= AKQI_BIT(parameter);
    assign(settings, parameter, fabs(value)); /* no -0 */
    update_followers(settings);
}
