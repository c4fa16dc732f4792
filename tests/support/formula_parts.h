/* What the files of plain formulas share. */
#ifndef TESTS_SUPPORT_FORMULA_PARTS_H
#define TESTS_SUPPORT_FORMULA_PARTS_H

#include "support/formulas.h"
#include "support/harness.h"

typedef long double real;

static const real pi = 3.14159265358979323846264338327950288L;

static inline real parameter_or(const textbook *book, const char *name, real fallback) {
    for (size_t i = 0; i < book->count; i++) {
        if (strcmp(book->names[i], name) == 0) {
            return book->values[i];
        }
    }
    return fallback;
}

/* NaN, which no comparison passes, if the kernel lacks it. */
static inline real parameter(const textbook *book, const char *name) {
    return parameter_or(book, name, NAN);
}

static inline real diameter(real v) {
    return cbrtl(6 * v / pi);
}

static inline real energy(const textbook *book) {
    return 1.380649e-23L * parameter(book, "temperature");
}

static inline real slip(const textbook *book, real d) {
    const real knudsen = 2 * parameter(book, "mean_free_path") / d;
    return knudsen > 0 ? 1 + knudsen * (1.257L + 0.4L * expl(-1.1L / knudsen)) : 1;
}

static inline real diffusivity(const textbook *book, real d) {
    return energy(book) * slip(book, d) / (3 * pi * parameter(book, "viscosity") * d);
}

real plain_fuchs(const textbook *book, real v, real w);

/* A list of these ends with a name of NULL. */
typedef struct named_formula {
    const char *name;
    textbook_fn *formula, *magnitude; /* the second is NULL if it is the first */
} named_formula;

extern const named_formula falling_formulas[];

#endif
