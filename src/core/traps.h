/* Masking the invalid, divide-by-zero and overflow traps for the length of a call.
 *
 * For code that must look at volumes where a callback, or a product with its value, may overflow.
 * Call the work as a function of its own between the two, on every path. On x86-64 this covers
 * double arithmetic only: long double code must raise nothing by itself. */
#ifndef AKQI_CORE_TRAPS_H
#define AKQI_CORE_TRAPS_H

#if defined(__x86_64__)
typedef struct akqi_traps {
    unsigned control;
} akqi_traps;
#else
#include <fenv.h>
typedef struct akqi_traps {
    fenv_t environment;
} akqi_traps;
#endif

void akqi_mask_traps(akqi_traps *saved);

/* Restores the caller's traps, and forgets the exceptions that were raised meanwhile. */
void akqi_restore_traps(const akqi_traps *saved);

#endif
