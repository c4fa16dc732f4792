/* Arrays that grow. Each starts as zeros, and ends with free() of its items. */
#ifndef AKQI_RECTANGLE_LIST_H
#define AKQI_RECTANGLE_LIST_H

#include <stddef.h>

#include "akquad/status.h"

/* Returns items, moved if need be so that it has room for `needed` ≥ 1 of the given size. Gives
 * NULL and the message of AKQ_ENOMEM if there is no room; items is then still the caller's. */
void *akqi_rect_grow(void *items, size_t *capacity, size_t needed, size_t size);

typedef struct akqi_rect_list {
    double *item;
    size_t count, capacity;
} akqi_rect_list;

akq_status akqi_rect_append(akqi_rect_list *list, size_t count, const double *items);

void akqi_rect_sort(akqi_rect_list *list);

/* How many of some ascending numbers are at most x. */
size_t akqi_rect_rank(size_t count, const double *ascending, double x);

#endif
