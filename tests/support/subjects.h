/* The kernels that robustness is tested on, and callbacks that misbehave to order. */
#ifndef TESTS_SUPPORT_SUBJECTS_H
#define TESTS_SUPPORT_SUBJECTS_H

#include <stdbool.h>
#include <stdint.h>

#include <akquad.h>

/* RAISES gives the true value, after raising exceptions in every unit and setting errno. */
typedef enum manner { BEHAVES, GIVES_VALUE, IS_NOISY, ABORTS, OMITS, REENTERS, RAISES } manner;

typedef struct conduct {
    manner manner;
    size_t first, last; /* the values, counted from 0, at which it misbehaves */
    double amount;      /* the value that it gives, or the relative size of its noise */
    uint64_t seed;
    size_t evals, misdeeds;
    size_t evals_at_abort;
} conduct;

/* Writes a callback's true value as the conduct has it, and returns whether to abort. A NULL
 * conduct behaves and counts nothing, so threads may share it. */
bool deliver(conduct *how, double truth, double *value);

typedef struct subject {
    const char *name;
    bool is_additive; /* it equals v + w */
    bool is_costly;   /* a catalog kernel in many pieces, whose integrals take many times as long */
    akq_kernel *kernel;
} subject;

/* The first subjects are forms of v + w, and those that take a conduct lead. The whole catalog
 * comes last. */
enum { SCALAR_SUBJECT, BATCH_SUBJECT, SUM_SUBJECT, CONDUCTED_SUBJECTS };

int subject_count(void);
subject make_subject(int index, conduct *how);

#endif
