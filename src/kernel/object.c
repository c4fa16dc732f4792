/* Making, copying, adding and releasing kernels. */
#include "kernel/object.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "core/status.h"

enum { MAX_TERMS = 1024 };

static akq_status allocate(size_t term_count, akq_kernel **kernel) {
    *kernel = calloc(1, sizeof(akq_kernel) + term_count * sizeof(akqi_term));
    if (*kernel == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for a kernel");
    }
    (*kernel)->scale = 1;
    (*kernel)->term_count = term_count;
    return AKQ_OK;
}

/* Hands a kernel over, or releases it after a failure. */
static akq_status deliver(akq_status status, akq_kernel *made, akq_kernel **kernel) {
    if (status != AKQ_OK) {
        akq_kernel_free(made);
        return status;
    }
    akqi_kernel_gather_traits(made);
    *kernel = made;
    return AKQ_OK;
}

static akq_status new_of_callback(akqi_callback callback, akq_kernel **kernel) {
    AKQI_REQUIRE_POINTER(kernel);
    *kernel = NULL;
    AKQI_REQUIRE(callback.scalar != NULL || callback.batch != NULL, "fn is NULL");
    akq_kernel *made = NULL;
    AKQI_TRY(allocate(1, &made));
    made->terms[0] = (akqi_term){
        .factor = 1, .traits = {.has_callback = true, .degree = NAN}, .callback = callback};
    return deliver(AKQ_OK, made, kernel);
}

akq_status akq_kernel_new(akq_kernel_fn *fn, void *data, akq_kernel **kernel) {
    return new_of_callback((akqi_callback){.scalar = fn, .data = data}, kernel);
}

akq_status akq_kernel_new_batch(akq_kernel_batch_fn *fn, void *data, akq_kernel **kernel) {
    return new_of_callback((akqi_callback){.batch = fn, .data = data}, kernel);
}

akq_status akq_kernel_new_named(const char *name, akq_kernel **kernel) {
    AKQI_REQUIRE_POINTER(kernel);
    *kernel = NULL;
    AKQI_REQUIRE_POINTER(name);
    const akqi_entry *entry = NULL;
    AKQI_TRY(akqi_catalog_find(name, &entry));
    akq_kernel *made = NULL;
    AKQI_TRY(allocate(1, &made));
    akqi_term *term = &made->terms[0];
    *term = (akqi_term){.factor = 1, .entry = entry, .settings = akqi_default_settings()};
    term->traits = akqi_entry_traits(entry, &term->settings);
    const akq_status status =
        entry->break_volume > 0 ? akq_kernel_declare_break(made, entry->break_volume) : AKQ_OK;
    return deliver(status, made, kernel);
}

static akq_status copy_parts(const akq_kernel *from, akq_kernel *to, size_t first_term) {
    memcpy(&to->terms[first_term], from->terms, from->term_count * sizeof(akqi_term));
    for (size_t i = 0; i < from->break_count; i++) {
        AKQI_TRY(akq_kernel_declare_break(to, from->breaks[i]));
    }
    return AKQ_OK;
}

static akq_status add_part(const akq_kernel *part, akq_kernel *sum, size_t first_term) {
    AKQI_TRY(copy_parts(part, sum, first_term));
    for (size_t i = 0; i < part->term_count; i++) {
        double *factor = &sum->terms[first_term + i].factor;
        const long double product = (long double)*factor * part->scale;
        if (product > DBL_MAX || (product < DBL_MIN && product != (double)product)) {
            return AKQI_FAIL(AKQ_ERANGE, "the scales %g and %g multiply to what no double holds",
                             *factor, part->scale);
        }
        *factor = (double)product;
    }
    return AKQ_OK;
}

akq_status akq_kernel_new_sum(const akq_kernel *a, const akq_kernel *b, akq_kernel **kernel) {
    AKQI_REQUIRE_POINTER(kernel);
    *kernel = NULL;
    AKQI_REQUIRE_POINTER(a);
    AKQI_REQUIRE_POINTER(b);
    const size_t term_count = a->term_count + b->term_count;
    AKQI_REQUIRE(term_count <= MAX_TERMS, "a sum holds at most %d kernels, not %zu", MAX_TERMS,
                 term_count);
    akq_kernel *made = NULL;
    AKQI_TRY(allocate(term_count, &made));
    akq_status status = add_part(a, made, 0);
    if (status == AKQ_OK) {
        status = add_part(b, made, a->term_count);
    }
    return deliver(status, made, kernel);
}

akq_status akq_kernel_clone(const akq_kernel *kernel, akq_kernel **copy) {
    AKQI_REQUIRE_POINTER(copy);
    *copy = NULL;
    AKQI_REQUIRE_POINTER(kernel);
    akq_kernel *made = NULL;
    AKQI_TRY(allocate(kernel->term_count, &made));
    made->scale = kernel->scale;
    return deliver(copy_parts(kernel, made, 0), made, copy);
}

void akq_kernel_free(akq_kernel *kernel) {
    if (kernel != NULL) {
        free(kernel->breaks);
        free(kernel);
    }
}
