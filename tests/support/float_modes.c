#define _GNU_SOURCE /* feenableexcept */

#include "support/float_modes.h"

void set_traps(bool on) {
    (void)feclearexcept(FE_ALL_EXCEPT);
#ifdef __GLIBC__
    (void)(on ? feenableexcept(TRAPPED_EXCEPTIONS) : fedisableexcept(TRAPPED_EXCEPTIONS));
#else
    (void)on;
#endif
}

#if defined(__x86_64__)

#include <xmmintrin.h>

bool set_flush_to_zero(bool on) {
    const unsigned results_and_operands = 0x8040;
    _mm_setcsr((_mm_getcsr() & ~results_and_operands) | (on ? results_and_operands : 0));
    return true;
}

unsigned long float_mode(void) {
    unsigned short x87 = 0;
    __asm__ volatile("fnstcw %0" : "=m"(x87));
    return (unsigned long)x87 << 32 | (_mm_getcsr() & ~(unsigned)_MM_EXCEPT_MASK);
}

#elif defined(__aarch64__)

bool set_flush_to_zero(bool on) {
    const unsigned long flush = 1UL << 24;
    __asm__ volatile("msr fpcr, %0" : : "r"((float_mode() & ~flush) | (on ? flush : 0)));
    return true;
}

unsigned long float_mode(void) {
    unsigned long control = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    return control;
}

#else

bool set_flush_to_zero(bool on) {
    (void)on;
    return false;
}

unsigned long float_mode(void) {
    return (unsigned long)fegetround();
}

#endif
