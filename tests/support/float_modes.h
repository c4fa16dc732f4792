/* The processor's floating-point modes, which C has no portable way to set. */
#ifndef TESTS_SUPPORT_FLOAT_MODES_H
#define TESTS_SUPPORT_FLOAT_MODES_H

#include <fenv.h>
#include <stdbool.h>

#define TRAPPED_EXCEPTIONS (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW)

/* Clears the flags, and sets the traps of TRAPPED_EXCEPTIONS where the platform has traps. */
void set_traps(bool on);

/* Flushes subnormal operands and results to zero. Returns whether the platform can. */
bool set_flush_to_zero(bool on);

/* All control bits, and none of the flags. */
unsigned long float_mode(void);

#endif
