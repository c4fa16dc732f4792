/* The catalog's kernels once more, as the textbooks print them: slow, plain, and in long double. */
#ifndef TESTS_SUPPORT_FORMULAS_H
#define TESTS_SUPPORT_FORMULAS_H

#include <stdint.h>

#include <akquad.h>

enum { MOST_BOOK_PARAMETERS = 16 };

struct textbook;
typedef long double textbook_fn(const struct textbook *book, long double v, long double w);

typedef struct textbook {
    textbook_fn *formula, *magnitude;
    size_t count;
    const char *names[MOST_BOOK_PARAMETERS];
    double values[MOST_BOOK_PARAMETERS];
} textbook;

int catalog_size(void);

/* With the parameters that are in force in a catalog kernel of this name. Fails the test if
 * formulas.c has no formula for it. */
textbook textbook_of(const char *name, const akq_kernel *kernel);

long double textbook_value(const textbook *book, long double v, long double w);

/* The library's value is within 1e-14 of this. It is the value itself, unless speeds cancel or an
 * exponential or a steep efficiency magnifies rounding. */
long double textbook_magnitude(const textbook *book, long double v, long double w);

/* A catalog kernel with about half of its parameters set, each within a factor of its default, and
 * such that they go together. Charges are set within ±factor. */
akq_kernel *varied_kernel(const char *name, uint64_t *seed, double factor);

/* An akq_kernel_fn, whose data is a textbook. */
double textbook_callback(double v, double w, void *book);

#endif
