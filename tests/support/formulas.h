/* The catalog's kernels once more, as the textbooks print them: slow, plain, and in long double. */
#ifndef TESTS_SUPPORT_FORMULAS_H
#define TESTS_SUPPORT_FORMULAS_H

#include <akquad.h>

typedef struct textbook {
    const char *name;
    double fractal_dimension, temperature, viscosity, mean_free_path, fluid_density, density,
        density_w, shear_rate, dissipation;
} textbook;

/* With the parameters that are in force in a catalog kernel of this name. */
textbook textbook_of(const char *name, const akq_kernel *kernel);

long double textbook_value(const textbook *book, long double v, long double w);

/* An akq_kernel_fn, whose data is a textbook. */
double textbook_callback(double v, double w, void *book);

#endif
