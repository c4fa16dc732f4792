#include "kernel/breaks.h"

#include "kernel/object.h"

akq_status akqi_find_breaks(const akq_kernel *kernel, akqi_breaks *breaks) {
    *breaks = (akqi_breaks){.volume_count = kernel->break_count, .volume = kernel->breaks};
    return AKQ_OK;
}

void akqi_breaks_free(akqi_breaks *breaks) {
    *breaks = (akqi_breaks){0};
}
