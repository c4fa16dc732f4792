#include "core/traps.h"

#if defined(__x86_64__)

#include <xmmintrin.h>

/* feholdexcept also saves the x87 state, which costs as much as a small integral. */
void akqi_mask_traps(akqi_traps *saved) {
    saved->control = _mm_getcsr();
    if ((saved->control & _MM_MASK_MASK) != _MM_MASK_MASK) {
        _mm_setcsr(saved->control | _MM_MASK_MASK);
    }
}

void akqi_restore_traps(const akqi_traps *saved) {
    if (((_mm_getcsr() ^ saved->control) & ~(unsigned)_MM_EXCEPT_INEXACT) != 0) {
        _mm_setcsr(saved->control);
    }
}

#else

void akqi_mask_traps(akqi_traps *saved) {
    (void)feholdexcept(&saved->environment);
}

void akqi_restore_traps(const akqi_traps *saved) {
    (void)fesetenv(&saved->environment);
}

#endif
