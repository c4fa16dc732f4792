/* What tests/robustness does to the other calls, on a few cheap problems that between them take
 * every path of the solver. */
#include <errno.h>

#include "core/status.h"
#include "spectrum/solutions.h"
#include "support/faults.h"
#include "support/float_modes.h"
#include "support/small_stack.h"

enum { SMOOTH, BINNED, ROUGH, GELLING, SELF_PRESERVING, JOBS };

typedef struct job {
    int kind;
    akq_status status;
    double volume, number, t; /* factors on the usual ones */
    long calls, failing_call; /* of the callback, from 1 */
    bool aborts;              /* or gives NaN */
    double result;
} job;

static job usual(int kind) {
    return (job){kind, AKQ_OK, 1, 1, 1, .result = NAN};
}

static int kernel_of_job(size_t n, const double *v, const double *w, double *beta, void *data) {
    job *j = data;
    const bool fails = ++j->calls == j->failing_call;
    for (size_t i = 0; i < n; i++) {
        ASSERT_THAT(akqi_is_positive(v[i]) && akqi_is_positive(w[i]), "v = %g, w = %g", v[i], w[i]);
        beta[i] = fails                        ? NAN
                  : j->kind == GELLING         ? v[i] * w[i]
                  : j->kind == ROUGH           ? 1 + 0.01 * (fmax(v[i], w[i]) > 2)
                  : j->kind == SELF_PRESERVING ? (v[i] + w[i]) / sqrt(v[i]) / sqrt(w[i])
                                               : 1;
    }
    return fails && j->aborts ? 7 : 0;
}

static akq_status solve(job *j, const akq_kernel *kernel, akq_spectrum **s) {
    if (j->kind == SELF_PRESERVING) {
        return akq_self_preserving(kernel, 1e-2, &s[2], NULL);
    }
    const akq_dist mode = akq_gamma(j->volume, 3);
    const double edge[] = {j->volume, 3 * j->volume};
    AKQI_TRY(j->kind == BINNED ? akq_spectrum_new_binned(1, edge, &j->number, &s[0])
                               : akq_spectrum_new(1, &mode, &j->number, &s[0]));
    const double t[] = {0, 0.1 * j->t, j->t};
    const akq_status status = akq_coagulate(kernel, s[0], 3, t, 0.1, &s[1]);
    const bool has_results = status == AKQ_OK || status == AKQ_ETOL || status == AKQ_EGELATION;
    ASSERT_THAT(has_results || !(s[1] || s[2] || s[3]), "status %d left results", status);
    if (status == AKQ_OK && j->kind == BINNED) {
        return akq_coagulate(kernel, s[3], 1, &t[1], 0.1, &s[4]);
    }
    return status == AKQ_EGELATION && s[2] != NULL ? AKQ_OK : status;
}

static void *run(void *data) {
    job *j = data;
    akq_kernel *kernel = NULL;
    akq_spectrum *s[5] = {NULL};
    j->status = akq_kernel_new_batch(kernel_of_job, j, &kernel);
    if (j->status == AKQ_OK) {
        j->status = solve(j, kernel, s);
    }
    if (j->status == AKQ_OK) {
        double density = 0;
        j->status = akq_spectrum_density(s[2], 1, &j->volume, &density);
    }
    if (j->status == AKQ_OK) {
        j->status = akq_spectrum_bins(s[2], 1, (double[]){j->volume, INFINITY}, 0, &j->result);
    }
    free_all(5, s);
    akq_kernel_free(kernel);
    return NULL;
}

static usage run_counted(job *j, resource kind, long failing) {
    start_counting();
    fail_request(kind, failing);
    (void)run(j);
    const usage used = stop_counting();
    ASSERT_THAT(used.unfreed == 0, "job %d leaks after status %d", j->kind, j->status);
    return used;
}

/* The first and the last few, and a sample of the many like ones between. */
static long next_to_fail(long last, long count) {
    const long stride = is_thinned() ? count / 3 + 1 : count / 15 + 1;
    return last + (!is_thinned() && (last < 9 || last + 4 > count) ? 1 : stride);
}

START_TEST(allocations_and_lapack_calls_fail_in_turn) {
    job clean = usual(_i);
    (void)run(&clean); /* fills the caches */
    const usage needed = run_counted(&clean, MEMORY, 0);
    ASSERT_OK(clean.status);
    for (resource kind = MEMORY; kind < RESOURCES; kind++) {
        for (long k = 1; k <= needed.requests[kind]; k = next_to_fail(k, needed.requests[kind])) {
            job j = usual(_i);
            (void)run_counted(&j, kind, k);
            ASSERT_FAILS(j.status, kind == MEMORY ? AKQ_ENOMEM : AKQ_ELAPACK,
                         kind == MEMORY ? "memory" : "LAPACK");
        }
    }
}
END_TEST

/* NaN may fall on a sample that only looks at the kernel, and then the result must be right. */
START_TEST(the_callback_fails_at_any_call) {
    job clean = usual(_i);
    (void)run(&clean);
    for (long k = 1; k <= clean.calls; k = next_to_fail(k, clean.calls)) {
        job j = usual(_i);
        j.failing_call = k;
        j.aborts = k % 2 == 1;
        (void)run_counted(&j, MEMORY, 0);
        if (j.aborts) {
            ASSERT_FAILS(j.status, AKQ_EABORT, "returned 7");
            ck_assert_int_eq(j.calls, k);
        } else if (j.status == AKQ_OK) {
            ASSERT_CLOSE(j.result, clean.result, 1e-2);
        } else {
            ASSERT_FAILS(j.status, AKQ_ENONFINITE, "NaN at");
        }
    }
}
END_TEST

START_TEST(the_hosts_modes_change_nothing) {
    job plain = usual(_i);
    (void)run(&plain);
    const int roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (size_t k = 0; k < COUNT(roundings); k++) {
        job j = usual(_i);
        akqi_set_message("stale");
        errno = EDOM;
        set_traps(true);
        ck_assert_int_eq(fesetround(roundings[k]), 0);
        (void)set_flush_to_zero(k == 2);
        const unsigned long mode = float_mode();
        (void)run(&j);
        const bool is_kept = float_mode() == mode && errno == EDOM;
        set_traps(false);
        (void)set_flush_to_zero(false);
        ck_assert(fesetround(FE_TONEAREST) == 0 && is_kept && j.status == AKQ_OK);
        ck_assert(_i == GELLING || strcmp(akq_last_error(), "stale") == 0);
        ASSERT_CLOSE(j.result, plain.result, 1e-13);
    }
}
END_TEST

/* With β = 1 the result depends on M0 t alone. */
START_TEST(extreme_scales_give_the_same_result_or_a_refusal) {
    const double scales[] = {1e-305, 1e-240, 1e-100, 1, 1e100, 1e240, 1e305};
    job plain = usual(_i);
    (void)run(&plain);
    int successes = 0;
    for (size_t k = 0; k < COUNT(scales) * COUNT(scales); k++) {
        job j = {_i, AKQ_OK, scales[k / COUNT(scales)], scales[k % COUNT(scales)], .result = NAN};
        j.t = 1 / j.number;
        set_traps(true);
        (void)run_counted(&j, MEMORY, 0);
        set_traps(false);
        if (j.status == AKQ_OK) {
            ASSERT_CLOSE(j.result / j.number, plain.result, 1e-9);
            successes++;
        }
        ASSERT_THAT(j.status == AKQ_OK || j.status == AKQ_ERANGE || j.status == AKQ_EINVAL,
                    "status %d: %s", j.status, akq_last_error());
    }
    ck_assert_int_ge(successes, 17);
}
END_TEST

START_TEST(eight_threads_on_small_stacks_give_the_bits_of_one) {
    enum { THREADS = 8 };
    pthread_t threads[THREADS];
    job jobs[THREADS];
    for (int i = 0; i < THREADS; i++) {
        jobs[i] = usual(i % JOBS);
        start_on_small_stack(&threads[i], run, &jobs[i]);
    }
    for (int i = 0; i < THREADS; i++) {
        job alone = usual(i % JOBS);
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
        (void)run(&alone);
        ck_assert(jobs[i].status == AKQ_OK && jobs[i].result == alone.result);
    }
}
END_TEST

SUITE(solver_robustness, ON_BEST_ISA) {
    add_long_loop(tests, allocations_and_lapack_calls_fail_in_turn, 0, JOBS);
    add_long_loop(tests, the_callback_fails_at_any_call, 0, JOBS);
    add_long_loop(tests, the_hosts_modes_change_nothing, 0, JOBS);
    add_long_loop(tests, extreme_scales_give_the_same_result_or_a_refusal, SMOOTH, ROUGH);
    tcase_add_test(tests, eight_threads_on_small_stacks_give_the_bits_of_one);
}
