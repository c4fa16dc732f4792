/* The parameters of catalog kernels: names, ranges, defaults, and those that follow others. */
#ifndef AKQI_KERNEL_PARAMETERS_H
#define AKQI_KERNEL_PARAMETERS_H

#include <stdbool.h>

#include "akquad/status.h"

typedef enum akqi_parameter {
    AKQI_TEMPERATURE,
    AKQI_PRESSURE,
    AKQI_VISCOSITY,
    AKQI_MEAN_FREE_PATH,
    AKQI_FLUID_DENSITY,
    AKQI_DENSITY,
    AKQI_DENSITY_W,
    AKQI_SHEAR_RATE,
    AKQI_DISSIPATION,
    AKQI_FRACTAL_DIMENSION,
    AKQI_PARAMETER_COUNT
} akqi_parameter;

/* A set of parameters is a union of these bits. */
#define AKQI_BIT(parameter) (1U << (parameter))

typedef struct akqi_settings {
    double value[AKQI_PARAMETER_COUNT]; /* in force */
    unsigned chosen;                    /* those that were set, and so follow nothing */
    unsigned extreme;                   /* those that are neither 0 nor within 1e±12 */
} akqi_settings;

const char *akqi_parameter_name(akqi_parameter parameter);

/* AKQI_PARAMETER_COUNT for an unknown name. */
akqi_parameter akqi_parameter_named(const char *name);

akq_status akqi_parameter_check(akqi_parameter parameter, double value);

akqi_settings akqi_default_settings(void);

/* Takes a checked value. */
void akqi_settings_choose(akqi_settings *settings, akqi_parameter parameter, double value);

#endif
