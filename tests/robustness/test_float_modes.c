/* Hosts run with traps on, or with flush-to-zero on, and the library must leave both alone. */
#include "support/calls.h"
#include "support/float_modes.h"

typedef void check_fn(const call *c, const arguments *a, const subject *s);

/* The usual arguments, and then each but the tolerance moved far down and far up. */
static void for_valid_arguments(const call *c, check_fn *check) {
    const double factors[] = {1e-270, 1e-70, 1e70, 1e270};
    for (int j = 0; j < (c->features & TAKES_KERNEL ? subject_count() : 1); j++) {
        const subject s = make_subject(j, NULL);
        const arguments usual = usual_arguments(c, s.kernel);
        check(c, &usual, &s);
        for (int k = 0; k < real_count(c) - (c->features & HAS_RTOL ? 1 : 0); k++) {
            for (size_t i = 0; i < COUNT(factors); i++) {
                arguments a = usual;
                a.real[k] *= factors[i];
                if (a.real[k] >= c->reals[k].least && a.real[k] <= c->reals[k].most) {
                    check(c, &a, &s);
                }
            }
        }
        akq_kernel_free(s.kernel);
    }
}

static outcome run_in_this_mode(const call *c, const arguments *a, const subject *s) {
    const unsigned long mode = float_mode();
    const outcome result = run_call(c, a);
    ASSERT_THAT(float_mode() == mode, "%s changed the mode", describe(c, a, s->name));
    return result;
}

static void check_traps(const call *c, const arguments *a, const subject *s) {
    for (int on = 0; on <= 1; on++) { /* flags first, since a trap does not say which call it was */
        set_traps(on);
        (void)run_in_this_mode(c, a, s);
        const int raised = fetestexcept(TRAPPED_EXCEPTIONS);
        set_traps(false);
        ASSERT_THAT(raised == 0, "%s raised the exceptions %#x", describe(c, a, s->name), raised);
    }
}

START_TEST(valid_input_springs_no_trap) {
    for_valid_arguments(call_at(_i), check_traps);
}
END_TEST

static void check_flushing(const call *c, const arguments *a, const subject *s) {
    (void)set_flush_to_zero(true);
    set_traps(false);
    const outcome flushed = run_in_this_mode(c, a, s);
    const int raised = fetestexcept(TRAPPED_EXCEPTIONS);
    (void)set_flush_to_zero(false);
    ASSERT_THAT(raised == 0, "%s raised the exceptions %#x", describe(c, a, s->name), raised);
    const outcome plain = run_call(c, a);
    if (plain.status == AKQ_OK && fabs(plain.out[0]) > DBL_MIN / DBL_EPSILON) {
        const double allowed = 2 * tolerance_of(c, a) * fabs(plain.out[0]);
        ASSERT_THAT(flushed.status == AKQ_OK && (flushed.out[0] == plain.out[0] ||
                                                 fabs(flushed.out[0] - plain.out[0]) <= allowed),
                    "%s gave %.17g with status %d, not %.17g", describe(c, a, s->name),
                    flushed.out[0], flushed.status, plain.out[0]);
    }
}

START_TEST(results_hold_with_flush_to_zero) {
    for_valid_arguments(call_at(_i), check_flushing);
}
END_TEST

/* The library is linked into this program, so its start-up code, if it had any, has run. */
START_TEST(the_modes_are_the_default_until_a_test_sets_them) {
    volatile double tiny = DBL_MIN;
    volatile double half = tiny / 2;
    ck_assert(half * 2 == tiny && fegetround() == FE_TONEAREST);
    volatile long double one = 1;
    ck_assert(one + LDBL_EPSILON > one);
    if (set_flush_to_zero(true)) {
        half = tiny / 2;
        (void)set_flush_to_zero(false);
        ck_assert(half == 0);
    }
}
END_TEST

START_TEST(the_callers_flags_survive) {
    const subject s = make_subject(SCALAR_SUBJECT, NULL);
    volatile double huge = DBL_MAX;
    huge *= 2;
    ck_assert(isinf(huge));
    for (int i = 0; i < call_count(); i++) {
        const arguments a = usual_arguments(call_at(i), s.kernel);
        (void)run_call(call_at(i), &a);
        ASSERT_THAT(fetestexcept(FE_OVERFLOW), "%s cleared a flag", call_at(i)->name);
    }
    akq_kernel_free(s.kernel);
}
END_TEST

SUITE(float_modes, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, valid_input_springs_no_trap, 0, call_count());
    tcase_add_loop_test(tests, results_hold_with_flush_to_zero, 0, call_count());
    tcase_add_test(tests, the_modes_are_the_default_until_a_test_sets_them);
    tcase_add_test(tests, the_callers_flags_survive);
}
