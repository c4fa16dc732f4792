/* The catalog's kernels once more, as the textbooks print them: slow, plain, and in long double. */
#ifndef TESTS_SUPPORT_FORMULAS_H
#define TESTS_SUPPORT_FORMULAS_H

#include <akquad.h>

enum { MOST_BOOK_PARAMETERS = 16 };

typedef struct textbook {
    long double (*formula)(const struct textbook *book, long double v, long double w);
    size_t count;
    const char *names[MOST_BOOK_PARAMETERS];
    double values[MOST_BOOK_PARAMETERS];
} textbook;

int catalog_size(void);

/* With the parameters that are in force in a catalog kernel of this name. Fails the test if
 * formulas.c has no formula for it. */
textbook textbook_of(const char *name, const akq_kernel *kernel);

long double textbook_value(const textbook *book, long double v, long double w);

/* An akq_kernel_fn, whose data is a textbook. */
double textbook_callback(double v, double w, void *book);

#endif
