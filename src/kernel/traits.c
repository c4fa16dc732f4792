/* What is known of a kernel: the caller's declarations, and the traits of a sum. */
#include <stdlib.h>
#include <string.h>

#include "core/status.h"
#include "kernel/object.h"

enum { MAX_BREAKS = 1024 };

/* 2/D - 1/2, say, rounds differently by the way in which it is written. */
static bool same_degree(double a, double b) {
    return islessequal(fabs(a / 2 - b / 2), 1e-15);
}

void akqi_kernel_gather_traits(akq_kernel *kernel) {
    akqi_traits all = kernel->terms[0].traits;
    for (size_t i = 1; i < kernel->term_count; i++) {
        const akqi_traits *one = &kernel->terms[i].traits;
        all.has_callback = all.has_callback || one->has_callback;
        all.symmetric = all.symmetric && one->symmetric;
        all.kinked = all.kinked || one->kinked;
        all.degree = same_degree(all.degree, one->degree) ? all.degree : NAN;
        all.axis_power = fmin(all.axis_power, one->axis_power);
        all.growth = fmax(all.growth, one->growth);
    }
    kernel->traits = all;
}

const akqi_traits *akqi_kernel_traits(const akq_kernel *kernel) {
    return &kernel->traits;
}

const double *akqi_kernel_breaks(const akq_kernel *kernel, size_t *count) {
    *count = kernel->break_count;
    return kernel->breaks;
}

bool akqi_kernel_part(const akq_kernel *kernel, size_t index, akqi_part *part) {
    if (index >= kernel->term_count) {
        return false;
    }
    const akqi_term *term = &kernel->terms[index];
    *part = (akqi_part){.name = term->entry != NULL ? term->entry->name : NULL,
                        .scale = (long double)kernel->scale * term->factor,
                        .fractal_dimension = term->settings.value[AKQI_FRACTAL_DIMENSION]};
    return true;
}

akq_status akq_kernel_declare_symmetric(akq_kernel *kernel) {
    AKQI_REQUIRE_POINTER(kernel);
    for (size_t i = 0; i < kernel->term_count; i++) {
        const akqi_term *term = &kernel->terms[i];
        if (term->entry != NULL && !term->traits.symmetric) {
            return AKQI_FAIL(AKQ_EPROPERTY, "%s is not symmetric with two densities",
                             term->entry->name);
        }
    }
    for (size_t i = 0; i < kernel->term_count; i++) {
        kernel->terms[i].traits.symmetric = true;
    }
    akqi_kernel_gather_traits(kernel);
    return AKQ_OK;
}

akq_status akqi_refuse_symmetry(double v, double w, double beta, double swapped) {
    return AKQI_FAIL(AKQ_EPROPERTY,
                     "the kernel was declared symmetric, but is %.15g at v = %g, w = %g, and %.15g "
                     "with the two swapped",
                     beta, v, w, swapped);
}

akq_status akq_kernel_declare_degree(akq_kernel *kernel, double q) {
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_FINITE(q);
    for (size_t i = 0; i < kernel->term_count; i++) {
        const akqi_term *term = &kernel->terms[i];
        if (term->entry != NULL && !same_degree(term->traits.degree, q)) {
            return AKQI_FAIL(AKQ_EPROPERTY, "%s is not homogeneous of degree q = %.17g",
                             term->entry->name, q);
        }
    }
    for (size_t i = 0; i < kernel->term_count; i++) {
        if (kernel->terms[i].entry == NULL) {
            kernel->terms[i].traits.degree = q;
        }
    }
    akqi_kernel_gather_traits(kernel);
    return AKQ_OK;
}

akq_status akq_kernel_declare_break(akq_kernel *kernel, double volume) {
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POSITIVE(volume);
    const size_t count = kernel->break_count;
    size_t place = count;
    while (place > 0 && kernel->breaks[place - 1] > volume) {
        place--;
    }
    if (place > 0 && kernel->breaks[place - 1] == volume) {
        return AKQ_OK;
    }
    AKQI_REQUIRE(count < MAX_BREAKS, "a kernel has at most %d breaks", MAX_BREAKS);
    double *breaks = realloc(kernel->breaks, (count + 1) * sizeof *breaks);
    if (breaks == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for a break");
    }
    memmove(breaks + place + 1, breaks + place, (count - place) * sizeof *breaks);
    breaks[place] = volume;
    kernel->breaks = breaks;
    kernel->break_count = count + 1;
    return AKQ_OK;
}
