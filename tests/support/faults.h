/* Counts this thread's allocations and LAPACK calls, and makes one of them fail. The linker sends
 * them here: see faults.mk. */
#ifndef TESTS_SUPPORT_FAULTS_H
#define TESTS_SUPPORT_FAULTS_H

#include <stddef.h>

typedef enum resource { MEMORY, LAPACK, RESOURCES } resource;

typedef struct usage {
    long requests[RESOURCES];
    long unfreed; /* blocks allocated less blocks freed */
    size_t bytes; /* the most that were held or asked for at once */
} usage;

/* Starts counting from zero. Until stop_counting(), no block may be larger than 64 MiB. */
void start_counting(void);

/* Makes one request fail. The first after start_counting() is number 1. */
void fail_request(resource kind, long number);

usage stop_counting(void);

#endif
