#define _POSIX_C_SOURCE 200809L /* the guard of a stack */

#include "support/small_stack.h"

#include "support/harness.h"

/* Emulated intrinsics keep every lane in memory, which triples the frames of the formulas. That
 * build is never a user's. */
#if defined(HAS_EMULATED_INTRINSICS)
enum { STACK_BYTES = 384 << 10 };
#else
enum { STACK_BYTES = 256 << 10 };
#endif

void start_on_small_stack(pthread_t *thread, void *(*work)(void *), void *data) {
    pthread_attr_t attributes;
    ck_assert_int_eq(pthread_attr_init(&attributes), 0);
    ck_assert_int_eq(pthread_attr_setstacksize(&attributes, STACK_BYTES), 0);
    /* So wide that no large array can step over it. */
    ck_assert_int_eq(pthread_attr_setguardsize(&attributes, (size_t)16 * STACK_BYTES), 0);
    ck_assert_int_eq(pthread_create(thread, &attributes, work, data), 0);
    ck_assert_int_eq(pthread_attr_destroy(&attributes), 0);
}
