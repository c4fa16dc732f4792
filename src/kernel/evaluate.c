/* The two operations on a kernel, a list of pairs and a grid, and their public forms. */
#include <string.h>

#include "core/environment.h"
#include "core/status.h"
#include "kernel/object.h"
#include "kernel/range.h"

/* A long list goes in pieces, so that one extreme volume slows only its neighbours. */
enum { PIECE = 512 };

/* Below this side, copying a triangle costs a catalog kernel more than computing it. */
enum { LEAST_MIRRORED = 24 };

/* With moderate volumes, parameters within 1e±12 and scales as below, no step of
 * any formula leaves the range of a double. Other jobs go to the long double build. */
static bool is_moderate_scale(double scale) {
    return scale <= 1e20 && (scale >= 1e-150 || scale == 0);
}

/* *surely_finite says that the values need no inspection. */
static inline akq_status run_terms(const akq_kernel *kernel, akqi_job *job, bool *surely_finite) {
    const bool is_list = job->layout == AKQI_PAIRS;
    const bool is_square = !is_list && job->layout != AKQI_GRID;
    akqi_range_fn *const are_moderate = AKQI_PICK_ISA(akqi_are_moderate);
    job->scale = kernel->scale;
    job->add = kernel->term_count > 1;
    if (job->add) {
        memset(job->beta, 0, job->n * (is_list ? 1 : job->m) * sizeof(double));
    }
    for (size_t i = 0; i < kernel->term_count; i++) {
        const akqi_term *term = &kernel->terms[i];
        job->factor = term->factor;
        if (term->entry == NULL) {
            *surely_finite = false;
            AKQI_TRY(akqi_callback_run(&term->callback, job));
            continue;
        }
        const bool moderate = term->settings.extreme == 0 && is_moderate_scale(job->scale) &&
                              is_moderate_scale(job->factor) && are_moderate(job->n, job->v) &&
                              (is_square || are_moderate(job->m, job->w));
        *surely_finite = *surely_finite && moderate;
        term->entry->formula[moderate ? (int)akqi_current_isa() : AKQI_WIDE](term->settings.value,
                                                                             job);
    }
    return AKQ_OK;
}

static akq_status run_pairs(const akq_kernel *kernel, size_t n, const double *v, const double *w,
                            double *beta, bool *surely_finite) {
    for (size_t done = 0; done < n; done += PIECE) {
        const size_t count = n - done < PIECE ? n - done : PIECE;
        akqi_job job = {.layout = AKQI_PAIRS, .n = count, .m = count, .v = v + done, .w = w + done};
        job.beta = beta + done;
        AKQI_TRY(run_terms(kernel, &job, surely_finite));
    }
    return AKQ_OK;
}

/* Copies the upper triangle to the lower, in strips as wide as a cache line. */
static void mirror(size_t n, double *beta) {
    enum { STRIP = 8 };
    for (size_t first = 0; first < n; first += STRIP) {
        const size_t end = first + STRIP < n ? first + STRIP : n;
        for (size_t i = first + 1; i < end; i++) {
            for (size_t j = first; j < i; j++) {
                beta[i * n + j] = beta[j * n + i];
            }
        }
        for (size_t i = end; i < n; i++) {
            double strip[STRIP];
#pragma GCC unroll 8
            for (size_t j = 0; j < STRIP; j++) {
                strip[j] = beta[(first + j) * n + i];
            }
            memcpy(&beta[i * n + first], strip, sizeof strip);
        }
    }
}

bool akqi_kernel_mirrors(const akq_kernel *kernel, size_t n, const double *v, size_t m,
                         const double *w) {
    return kernel->traits.symmetric && n == m &&
           (v == w ||
            (v[0] == w[0] && memcmp((const void *)v, (const void *)w, n * sizeof *v) == 0));
}

static inline akq_status run_grid(const akq_kernel *kernel, size_t n, const double *v, size_t m,
                                  const double *w, double *beta, bool *surely_finite) {
    akqi_job job = {.layout = AKQI_GRID, .n = n, .m = m, .v = v, .w = w, .beta = beta};
    if (akqi_kernel_mirrors(kernel, n, v, m, w)) {
        job.layout = kernel->traits.has_callback || n >= LEAST_MIRRORED ? AKQI_UPPER : AKQI_SQUARE;
    }
    AKQI_TRY(run_terms(kernel, &job, surely_finite));
    if (job.layout == AKQI_UPPER) {
        mirror(n, beta);
    }
    return AKQ_OK;
}

akq_status akqi_kernel_pairs(const akq_kernel *kernel, size_t n, const double *v, const double *w,
                             double *beta) {
    bool unused = false;
    return run_pairs(kernel, n, v, w, beta, &unused);
}

akq_status akqi_kernel_grid(const akq_kernel *kernel, size_t n, const double *v, size_t m,
                            const double *w, double *beta) {
    bool unused = false;
    return run_grid(kernel, n, v, m, w, beta, &unused);
}

static akq_status run_unscaled(const akqi_term *term, double v, double w, double *beta) {
    akqi_job job = {
        .layout = AKQI_PAIRS, .n = 1, .m = 1, .v = &v, .w = &w, .factor = 1, .scale = 1};
    job.beta = beta;
    if (term->entry == NULL) {
        return akqi_callback_run(&term->callback, &job);
    }
    term->entry->formula[AKQI_WIDE](term->settings.value, &job);
    return AKQ_OK;
}

akq_status akqi_kernel_check_underflow(const akq_kernel *kernel, double v, double w, double least) {
    for (size_t i = 0; i < kernel->term_count; i++) {
        double beta = 0;
        AKQI_TRY(run_unscaled(&kernel->terms[i], v, w, &beta));
        const long double size = fabsl((long double)beta * kernel->terms[i].factor * kernel->scale);
        if (size > 0 && size < least) {
            return AKQI_FAIL(AKQ_ERANGE, "the kernel underflows: a term is %Lg at v = %g, w = %g",
                             size, v, w);
        }
    }
    return AKQ_OK;
}

/* Whether infinity came from a callback itself, and not from a scale or a catalog term. */
static bool a_callback_overflows(const akq_kernel *kernel, double v, double w) {
    if (kernel->term_count == 1 && kernel->scale <= 1) {
        return kernel->traits.has_callback;
    }
    for (size_t i = 0; i < kernel->term_count; i++) {
        double beta = 0;
        if (kernel->terms[i].entry == NULL &&
            (run_unscaled(&kernel->terms[i], v, w, &beta) != AKQ_OK || !isfinite(beta))) {
            return true;
        }
    }
    /* A scale or a catalog term would overflow again; a callback with a state need not. */
    double again = 0;
    return akqi_kernel_pairs(kernel, 1, &v, &w, &again) != AKQ_OK || isfinite(again);
}

akq_status akqi_kernel_blame(const akq_kernel *kernel, double v, double w, double beta) {
    if (kernel->traits.has_callback && (isnan(beta) || a_callback_overflows(kernel, v, w))) {
        return AKQI_FAIL(AKQ_ENONFINITE, "the kernel's callback gave %s at v = %.17g, w = %.17g",
                         isnan(beta) ? "NaN" : "infinity", v, w);
    }
    return AKQI_FAIL(AKQ_ERANGE, "the kernel overflows at v = %.17g, w = %.17g", v, w);
}

akq_status akqi_kernel_inspect(const akq_kernel *kernel, size_t n, const double *v, size_t m,
                               const double *w, const double *beta) {
    for (size_t i = 0; i < n * m; i++) {
        if (!isfinite(beta[i])) {
            return akqi_kernel_blame(kernel, v[i / m], w[i % m], beta[i]);
        }
    }
    return AKQ_OK;
}

akq_status akqi_check_volumes(const char *name, size_t n, const double *v) {
    AKQI_REQUIRE(v != NULL, "%s is NULL", name);
    for (size_t i = 0; i < n; i++) {
        AKQI_REQUIRE(akqi_is_positive(v[i]), "%s[%zu] must be finite and positive, not %g", name, i,
                     v[i]);
    }
    return AKQ_OK;
}

static akq_status run_and_inspect(const akq_kernel *kernel, const akqi_job *job) {
    bool surely_finite = true;
    if (job->layout != AKQI_PAIRS) {
        AKQI_TRY(run_grid(kernel, job->n, job->v, job->m, job->w, job->beta, &surely_finite));
        return surely_finite
                   ? AKQ_OK
                   : akqi_kernel_inspect(kernel, job->n, job->v, job->m, job->w, job->beta);
    }
    AKQI_TRY(run_pairs(kernel, job->n, job->v, job->w, job->beta, &surely_finite));
    for (size_t i = 0; !surely_finite && i < job->n; i++) {
        AKQI_TRY(akqi_kernel_inspect(kernel, 1, &job->v[i], 1, &job->w[i], &job->beta[i]));
    }
    return AKQ_OK;
}

/* Takes sizes that fit in memory. */
static akq_status run_for_caller(const akq_kernel *kernel, akqi_job job, double *beta) {
    AKQI_REQUIRE_POINTER(kernel);
    const size_t count = job.layout == AKQI_PAIRS ? job.n : job.n * job.m;
    if (count == 0) {
        return AKQ_OK;
    }
    AKQI_REQUIRE_POINTER(beta);
    AKQI_TRY(akqi_check_volumes("v", job.n, job.v));
    AKQI_TRY(akqi_check_volumes("w", job.m, job.w));
    job.beta = beta;
    akqi_environment host;
    akqi_enter(&host);
    const akq_status status = run_and_inspect(kernel, &job);
    akqi_leave(&host);
    if (status != AKQ_OK) {
        akqi_fill_nan(count, beta);
    }
    return status;
}

akq_status akq_kernel_eval(const akq_kernel *kernel, size_t n, const double *v, const double *w,
                           double *beta) {
    AKQI_REQUIRE(n <= AKQI_MAX_LENGTH, "n = %zu is more than an array can hold", n);
    return run_for_caller(kernel, (akqi_job){.layout = AKQI_PAIRS, .n = n, .m = n, .v = v, .w = w},
                          beta);
}

akq_status akq_kernel_matrix(const akq_kernel *kernel, size_t n, const double *v, size_t m,
                             const double *w, double *beta) {
    AKQI_REQUIRE(n <= AKQI_MAX_LENGTH && m <= AKQI_MAX_LENGTH / (n > 0 ? n : 1),
                 "n = %zu times m = %zu is more than an array can hold", n, m);
    return run_for_caller(kernel, (akqi_job){.layout = AKQI_GRID, .n = n, .m = m, .v = v, .w = w},
                          beta);
}
