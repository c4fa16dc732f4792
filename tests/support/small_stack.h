/* Threads on the stack that the manual says is enough for any call. */
#ifndef TESTS_SUPPORT_SMALL_STACK_H
#define TESTS_SUPPORT_SMALL_STACK_H

#include <pthread.h>

void start_on_small_stack(pthread_t *thread, void *(*work)(void *), void *data);

#endif
