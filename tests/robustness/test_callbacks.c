/* Every call that evaluates a callback meets one that misbehaves. */
#include "core/status.h"
#include "support/calls.h"
#include "support/faults.h"

typedef struct trial {
    const call *call;
    int subject;
    outcome clean;      /* with a callback that behaves */
    size_t clean_evals; /* and how many values that took */
} trial;

static outcome run_with(const trial *t, conduct *how) {
    const subject s = make_subject(t->subject, how);
    arguments a = usual_arguments(t->call, s.kernel);
    a.conduct = how;
    start_counting();
    const outcome result = run_call(t->call, &a);
    const usage used = stop_counting();
    ASSERT_THAT(used.unfreed == 0, "%s leaks", t->call->name);
    ASSERT_THAT(how->evals <= AKQI_MAX_EVALS, "%s took %zu values", t->call->name, how->evals);
    /* A sum of noisy values is not wrong, unless it claims a tolerance. */
    if (how->manner != IS_NOISY || (t->call->features & HAS_RTOL)) {
        assert_sound(t->call, &a, &s, &result);
    }
    akq_kernel_free(s.kernel);
    return result;
}

static void for_each_trial(int subject, void (*check)(const trial *t)) {
    for (int i = 0; i < call_count(); i++) {
        trial t = {.call = call_at(i), .subject = subject};
        const unsigned features = t.call->features;
        if ((features & EVALUATES) && ((features & TAKES_KERNEL) || subject == SCALAR_SUBJECT)) {
            conduct how = {0};
            t.clean = run_with(&t, &how);
            t.clean_evals = how.evals;
            ASSERT_THAT(t.clean.status == AKQ_OK && how.evals > 0, "%s: %s", t.call->name,
                        akq_last_error());
            check(&t);
        }
    }
}

enum { PLACES = 12 };

/* From the first value to the last. */
static size_t place(const trial *t, int k) {
    return (t->clean_evals - 1) * (size_t)k / (PLACES - 1);
}

/* One bad value may fall where it cannot matter, and then the result must be right. */
static void check_bad_values(const trial *t) {
    const conduct kinds[] = {{.manner = GIVES_VALUE, .amount = NAN},
                             {.manner = GIVES_VALUE, .amount = INFINITY},
                             {.manner = GIVES_VALUE, .amount = -INFINITY},
                             {.manner = OMITS}};
    for (size_t kind = 0; kind < COUNT(kinds); kind++) {
        for (int k = -1; k < PLACES; k++) {
            conduct how = kinds[kind];
            how.first = k < 0 ? 0 : place(t, k);
            how.last = k < 0 ? SIZE_MAX : how.first;
            const outcome result = run_with(t, &how);
            ASSERT_THAT(result.status == AKQ_ENONFINITE || (k >= 0 && result.status == AKQ_OK),
                        "%s gave status %d for kind %zu at value %zu: %s", t->call->name,
                        result.status, kind, how.first, akq_last_error());
            ASSERT_THAT(result.status == AKQ_OK || strstr(akq_last_error(), " at "),
                        "%s does not say where: %s", t->call->name, akq_last_error());
        }
    }
}

START_TEST(values_that_are_not_finite_or_not_written) {
    for_each_trial(_i, check_bad_values);
}
END_TEST

static void check_abort(const trial *t) {
    for (int k = 0; k < PLACES; k++) {
        conduct how = {.manner = ABORTS, .first = place(t, k), .last = place(t, k)};
        const outcome result = run_with(t, &how);
        ASSERT_THAT(result.status == AKQ_EABORT && strstr(akq_last_error(), "returned 7"),
                    "%s gave status %d after an abort at value %zu: %s", t->call->name,
                    result.status, how.first, akq_last_error());
        ASSERT_THAT(how.evals == how.evals_at_abort, "%s went on after an abort", t->call->name);
    }
}

START_TEST(an_abort_ends_the_call_at_once) {
    for_each_trial(_i, check_abort);
}
END_TEST

/* Noise far below the tolerance is harmless. Noise far above it is never a success. */
static void check_noise(const trial *t) {
    conduct how = {.manner = IS_NOISY, .last = SIZE_MAX, .amount = 1e-15};
    ASSERT_THAT(run_with(t, &how).status == AKQ_OK, "%s: %s", t->call->name, akq_last_error());
    how = (conduct){.manner = IS_NOISY, .last = SIZE_MAX, .amount = 0.5};
    const akq_status status = run_with(t, &how).status;
    ASSERT_THAT(!(t->call->features & HAS_RTOL) || status == AKQ_ETOL || status == AKQ_EPROPERTY,
                "%s gave status %d for noise: %s", t->call->name, status, akq_last_error());
}

START_TEST(noise_is_noticed_within_the_budget) {
    for_each_trial(SCALAR_SUBJECT, check_noise);
}
END_TEST

static void check_reentry(const trial *t) {
    for (int k = 0; k < PLACES; k += PLACES / 2 - 1) {
        conduct how = {.manner = REENTERS, .first = place(t, k), .last = place(t, k)};
        const outcome result = run_with(t, &how);
        ASSERT_THAT(how.misdeeds == 1 && are_identical(&result, &t->clean), "%s was disturbed",
                    t->call->name);
    }
}

START_TEST(a_callback_may_call_the_library) {
    for_each_trial(_i, check_reentry);
}
END_TEST

SUITE(callbacks, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, values_that_are_not_finite_or_not_written, 0, CONDUCTED_SUBJECTS);
    tcase_add_loop_test(tests, an_abort_ends_the_call_at_once, BATCH_SUBJECT, CONDUCTED_SUBJECTS);
    if (!is_thinned()) {
        tcase_add_test(tests, noise_is_noticed_within_the_budget);
    }
    tcase_add_loop_test(tests, a_callback_may_call_the_library, 0, CONDUCTED_SUBJECTS);
}
