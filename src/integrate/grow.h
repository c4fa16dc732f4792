/* Arrays that grow. */
#ifndef AKQI_INTEGRATE_GROW_H
#define AKQI_INTEGRATE_GROW_H

#include <stdlib.h>

#include "core/status.h"

/* Gives an array with room for `wanted` > 0 items. If that fails it gives NULL, sets the message
 * of AKQ_ENOMEM, and leaves `items` as it was. */
static inline void *akqi_grown(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    if (wanted <= *capacity) {
        return items;
    }
    const size_t larger = 2 * wanted + 32;
    void *moved = realloc(items, larger * item_size);
    if (moved == NULL) {
        akqi_set_message("no memory for %zu bytes of an integrator's workspace",
                         larger * item_size);
    } else {
        *capacity = larger;
    }
    return moved;
}

#endif
