/* The inside of a kernel: a sum of terms, each a callback or a catalog kernel. */
#ifndef AKQI_KERNEL_OBJECT_H
#define AKQI_KERNEL_OBJECT_H

#include "kernel/callback.h"
#include "kernel/catalog.h"

typedef struct akqi_term {
    double factor;           /* the scales that it had when it went into sums */
    akqi_traits traits;      /* declared for a callback, and derived for the catalog */
    const akqi_entry *entry; /* NULL for a callback */
    akqi_settings settings;
    akqi_callback callback;
} akqi_term;

struct akq_kernel {
    double scale;
    akqi_traits traits;
    size_t break_count;
    double *breaks;
    size_t term_count;
    akqi_term terms[];
};

/* Call after any change to a term. */
void akqi_kernel_gather_traits(akq_kernel *kernel);

#endif
