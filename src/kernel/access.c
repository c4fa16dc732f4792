/* Setting, reading and listing the parameters of a kernel. */
#include <string.h>

#include "core/status.h"
#include "kernel/object.h"

static const char scale_name[] = "scale";

static bool has(const akqi_term *term, akqi_parameter parameter) {
    return term->entry != NULL && (term->entry->parameters & AKQI_BIT(parameter)) != 0;
}

static const akqi_term *first_with(const akq_kernel *kernel, akqi_parameter parameter) {
    for (size_t i = 0; i < kernel->term_count; i++) {
        if (has(&kernel->terms[i], parameter)) {
            return &kernel->terms[i];
        }
    }
    return NULL;
}

const char *akq_kernel_parameter(const akq_kernel *kernel, size_t index) {
    if (kernel == NULL) {
        return NULL;
    }
    if (index == 0) {
        return scale_name;
    }
    for (akqi_parameter parameter = 0; parameter < AKQI_PARAMETER_COUNT; parameter++) {
        if (first_with(kernel, parameter) != NULL && --index == 0) {
            return akqi_parameter_name(parameter);
        }
    }
    return NULL;
}

static akq_status refuse_name(const akq_kernel *kernel, const char *name) {
    akqi_set_message("this kernel has no parameter \"%.60s\"; it has %s", name, scale_name);
    for (size_t i = 1; akq_kernel_parameter(kernel, i) != NULL; i++) {
        akqi_extend_message(", %s", akq_kernel_parameter(kernel, i));
    }
    return AKQ_EINVAL;
}

static bool is_scale(const char *name) {
    return name[0] == scale_name[0] && strcmp(name, scale_name) == 0;
}

akq_status akq_kernel_set(akq_kernel *kernel, const char *parameter, double value) {
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POINTER(parameter);
    if (is_scale(parameter)) {
        const double scale = value;
        AKQI_REQUIRE_NOT_NEGATIVE(scale);
        kernel->scale = fabs(scale);
        return AKQ_OK;
    }
    const akqi_parameter which = akqi_parameter_named(parameter);
    if (first_with(kernel, which) == NULL) {
        return refuse_name(kernel, parameter);
    }
    AKQI_TRY(akqi_parameter_check(which, value));
    const bool shapes_traits = (AKQI_SHAPING_PARAMETERS & AKQI_BIT(which)) != 0;
    for (size_t i = 0; i < kernel->term_count; i++) {
        akqi_term *term = &kernel->terms[i];
        if (has(term, which)) {
            akqi_settings_choose(&term->settings, which, value);
            if (shapes_traits) {
                term->traits = akqi_entry_traits(term->entry, &term->settings);
            }
        }
    }
    if (shapes_traits) {
        akqi_kernel_gather_traits(kernel);
    }
    return AKQ_OK;
}

akq_status akq_kernel_get(const akq_kernel *kernel, const char *parameter, double *value) {
    AKQI_REQUIRE_POINTER(value);
    *value = NAN;
    AKQI_REQUIRE_POINTER(kernel);
    AKQI_REQUIRE_POINTER(parameter);
    if (is_scale(parameter)) {
        *value = kernel->scale;
        return AKQ_OK;
    }
    const akqi_parameter which = akqi_parameter_named(parameter);
    const akqi_term *term = first_with(kernel, which);
    if (term == NULL) {
        return refuse_name(kernel, parameter);
    }
    *value = term->settings.value[which];
    return AKQ_OK;
}
