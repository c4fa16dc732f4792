/* The catalog: what is known of each named kernel, and the formula that evaluates it. */
#ifndef AKQI_KERNEL_CATALOG_H
#define AKQI_KERNEL_CATALOG_H

#include "kernel/job.h"
#include "kernel/kernel.h"
#include "kernel/parameters.h"
#include "simd/isa.h"

/* The volume, in m³, at which Long's kernel changes its form. */
#define AKQI_LONG_BREAK 5.236e-13

typedef void akqi_formula(const double *parameter, const akqi_job *job);

typedef struct akqi_entry {
    const char *name;
    /* The long double build for extreme arguments, then a build for each akqi_isa. */
    akqi_formula *formula[AKQI_AVX512 + 1];
    unsigned parameters;
    akqi_traits traits;
    /* Corrects the traits that depend on parameters; may be NULL. */
    void (*refine)(const double *parameter, akqi_traits *traits);
    double break_volume; /* 0 for none */
} akqi_entry;

enum { AKQI_WIDE = 0 };

/* AKQ_EINVAL, with the list of names, if there is none of this name. */
akq_status akqi_catalog_find(const char *name, const akqi_entry **entry);

/* Setting any other parameter leaves the traits as they are. */
#define AKQI_SHAPING_PARAMETERS                                                                    \
    (AKQI_BIT(AKQI_FRACTAL_DIMENSION) | AKQI_BIT(AKQI_MEAN_FREE_PATH) | AKQI_BIT(AKQI_DENSITY) |   \
     AKQI_BIT(AKQI_DENSITY_W))

akqi_traits akqi_entry_traits(const akqi_entry *entry, const akqi_settings *settings);

#define AKQI_DECLARE_FORMULA(name)                                                                 \
    akqi_formula akqi_##name##_wide;                                                               \
    AKQI_DECLARE_PER_ISA(akqi_formula, akqi_##name)

AKQI_DECLARE_FORMULA(cr);
AKQI_DECLARE_FORMULA(sc);
AKQI_DECLARE_FORMULA(fm);
AKQI_DECLARE_FORMULA(sd);
AKQI_DECLARE_FORMULA(constant);
AKQI_DECLARE_FORMULA(additive);
AKQI_DECLARE_FORMULA(product);
AKQI_DECLARE_FORMULA(continuum);
AKQI_DECLARE_FORMULA(free_molecule);
AKQI_DECLARE_FORMULA(fuchs);
AKQI_DECLARE_FORMULA(harmonic);
AKQI_DECLARE_FORMULA(laminar_shear);
AKQI_DECLARE_FORMULA(turbulent_shear);
AKQI_DECLARE_FORMULA(settling);
AKQI_DECLARE_FORMULA(long);

#endif
