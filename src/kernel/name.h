/* Names of kernels and parameters may be given in any letter case. */
#ifndef AKQI_KERNEL_NAME_H
#define AKQI_KERNEL_NAME_H

#include <stdbool.h>

/* In ASCII, whatever the locale. */
static inline bool akqi_is_named(const char *given, const char *lower) {
    for (; *lower != '\0'; given++, lower++) {
        if (*given != *lower && !(*given >= 'A' && *given <= 'Z' && *given - 'A' + 'a' == *lower)) {
            return false;
        }
    }
    return *given == '\0';
}

#endif
