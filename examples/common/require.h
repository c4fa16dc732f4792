/* For an example that has nothing better to do after a failure than to stop. */
#ifndef EXAMPLES_COMMON_REQUIRE_H
#define EXAMPLES_COMMON_REQUIRE_H

#include <stdio.h>
#include <stdlib.h>

#include <akquad.h>

static inline void require(akq_status status) {
    if (status != AKQ_OK) {
        (void)fprintf(stderr, "%s: %s\n", akq_strerror(status), akq_last_error());
        exit(EXIT_FAILURE);
    }
}

/* After the last line of output, which a full disk may have lost. */
static inline void require_output(void) {
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("standard output");
        exit(EXIT_FAILURE);
    }
}

#endif
