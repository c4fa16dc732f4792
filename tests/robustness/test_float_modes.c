/* Hosts run with traps on, with flush-to-zero, in another rounding mode or with flags raised.
 * Results must hold in each, and the library must leave all of it, and errno, as it was. */
#include <errno.h>

#include "support/calls.h"
#include "support/float_modes.h"

static const int directed_modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};

typedef struct host_modes {
    int rounding;
    bool traps, flushes;
} host_modes;

static const host_modes default_modes = {.rounding = FE_TONEAREST};

static void set_modes(host_modes modes) {
    (void)set_flush_to_zero(modes.flushes);
    ASSERT_THAT(fesetround(modes.rounding) == 0, "no rounding mode %d", modes.rounding);
    set_traps(modes.traps);
}

static outcome run_in(host_modes modes, const call *c, const arguments *a, const subject *s) {
    set_modes(modes);
    const unsigned long before = float_mode();
    errno = EXDEV; /* which nothing in the library could set */
    const outcome result = run_call(c, a);
    const int error_number = errno;
    const unsigned long after = float_mode();
    const int raised = fetestexcept(TRAPPED_EXCEPTIONS);
    set_modes(default_modes);
    ASSERT_THAT(after == before, "%s changed the mode", describe(c, a, s->name));
    ASSERT_THAT(raised == 0, "%s raised the exceptions %#x", describe(c, a, s->name), raised);
    ASSERT_THAT(error_number == EXDEV || result.status != AKQ_OK, "%s set errno to %d",
                describe(c, a, s->name), error_number);
    return result;
}

static bool agrees(const outcome *other, const outcome *plain, double rtol) {
    return other->status == plain->status &&
           (other->out[0] == plain->out[0] ||
            fabs(other->out[0] - plain->out[0]) <= rtol * fabs(plain->out[0]));
}

/* The library rounds to nearest, so only the arithmetic of the test around it can differ. */
static void check_rounding(int mode, const call *c, const arguments *a, const subject *s,
                           const outcome *plain) {
    const outcome rounded = run_in((host_modes){.rounding = mode, .traps = true}, c, a, s);
    const bool has_value = plain->status == AKQ_OK || plain->status == AKQ_ETOL;
    ASSERT_THAT(has_value ? agrees(&rounded, plain, 1e-13) : rounded.status == plain->status,
                "%s gave %.17g with status %d in rounding mode %#x, not %.17g with %d",
                describe(c, a, s->name), rounded.out[0], rounded.status, mode, plain->out[0],
                plain->status);
}

static void check_flushing(const call *c, const arguments *a, const subject *s,
                           const outcome *plain) {
    const outcome flushed =
        run_in((host_modes){.rounding = FE_TONEAREST, .flushes = true}, c, a, s);
    if (plain->status == AKQ_OK && fabs(plain->out[0]) > DBL_MIN / DBL_EPSILON) {
        ASSERT_THAT(agrees(&flushed, plain, 2 * tolerance_of(c, a)),
                    "%s gave %.17g with status %d, not %.17g", describe(c, a, s->name),
                    flushed.out[0], flushed.status, plain->out[0]);
    }
}

/* The default modes come first, since a flag says which call raised it and a trap does not. The
 * directed modes take turns, from the given one. */
static void check_modes(const call *c, const arguments *a, const subject *s, size_t turn,
                        size_t turns) {
    const outcome plain = run_in(default_modes, c, a, s);
    for (size_t i = turn; i < turn + turns; i++) {
        check_rounding(directed_modes[i % COUNT(directed_modes)], c, a, s, &plain);
    }
    check_flushing(c, a, s, &plain);
}

/* The usual arguments, and then each but the tolerance moved far down and far up. */
START_TEST(results_hold_and_the_host_is_left_alone_in_every_mode) {
    const call *c = call_at(_i);
    const double factors[] = {1e-270, 1e-70, 1e70, 1e270};
    size_t turn = 0;
    for (int j = 0; j < (c->features & TAKES_KERNEL ? subject_count() : 1); j++) {
        const subject s = make_subject(j, NULL);
        const arguments usual = usual_arguments(c, s.kernel);
        if (!is_costly(c, &s)) {
            check_modes(c, &usual, &s, turn++, COUNT(directed_modes));
        } else if (takes_case(c, &s)) {
            check_modes(c, &usual, &s, turn++, 1);
        }
        for (int k = 0; k < real_count(c) - (c->features & HAS_RTOL ? 1 : 0); k++) {
            for (size_t i = 0; i < COUNT(factors); i++) {
                arguments a = usual;
                a.real[k] *= factors[i];
                if (a.real[k] >= c->reals[k].least && a.real[k] <= c->reals[k].most &&
                    takes_case(c, &s)) {
                    check_modes(c, &a, &s, turn++, 1);
                }
            }
        }
        akq_kernel_free(s.kernel);
    }
}
END_TEST

/* Here the first call of the process fills the caches of rules in a directed mode. */
START_TEST(cold_caches_are_filled_to_nearest) {
    const subject s = make_subject(SCALAR_SUBJECT, NULL);
    for (int i = 0; i < call_count(); i++) {
        const arguments a = usual_arguments(call_at(i), s.kernel);
        const host_modes modes = {.rounding = directed_modes[_i], .traps = true};
        const outcome result = run_in(modes, call_at(i), &a, &s);
        assert_sound(call_at(i), &a, &s, &result);
    }
    akq_kernel_free(s.kernel);
}
END_TEST

/* The vector exponential splits its argument by rounding to nearest, and high orders show it. */
START_TEST(high_orders_hold_their_error_in_directed_modes) {
    akq_kernel *fuchs = named_kernel("fuchs");
    const akq_dist f = akq_lognormal(30e-9, 1.6);
    const akq_dist g = akq_lognormal(200e-9, 1.8);
    for (akq_change change = AKQ_LOSS; change <= AKQ_NET; change++) {
        akq_result truth;
        akq_result r;
        ASSERT_OK(akq_collision_moment(fuchs, f, g, change, 6, 1e-11, &truth));
        set_modes((host_modes){.rounding = directed_modes[_i]});
        const akq_status status = akq_collision_moment(fuchs, f, g, change, 6, 1e-6, &r);
        set_modes(default_modes);
        ASSERT_OK(status);
        ck_assert(fabs(r.value - truth.value) <= r.error + truth.error);
        ASSERT_CLOSE(r.value, change == AKQ_NET ? 1.6126812e-119 : truth.value, 1e-6);
    }
    akq_kernel_free(fuchs);
}
END_TEST

/* Overflows in the x87 unit far out in the tail, and sets errno there. */
static double logistic(double v, double w, void *data) {
    (void)data;
    return (double)((v + w) / (1 + expl(v + w)));
}

START_TEST(a_callback_may_overflow_a_long_double) {
    akq_kernel *kernel = callback_kernel(logistic, NULL);
    akq_result mean;
    double far_out = 1;
    set_traps(_i == 1);
    errno = 0;
    ASSERT_OK(akq_mean(kernel, akq_exponential(1), akq_exponential(1), 1e-10, &mean));
    ASSERT_OK(akq_kernel_eval(kernel, 1, &(double){1e5}, &(double){1}, &far_out));
    ck_assert(errno == 0 && fetestexcept(TRAPPED_EXCEPTIONS) == 0 && far_out == 0);
    /* ∫ s² e^-s/(1 + e^s) ds = 2 - 3ζ(3)/2 */
    ASSERT_CLOSE(mean.value, 2 - 1.5 * 1.2020569031595943, 1e-10);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(a_callback_runs_to_nearest_and_what_it_raises_is_undone) {
    for (int i = 0; i < call_count(); i++) {
        const call *c = call_at(i);
        conduct how = {.manner = RAISES, .last = 0};
        const subject s = make_subject(SCALAR_SUBJECT, &how);
        arguments a = usual_arguments(c, s.kernel);
        a.conduct = &how;
        if (c->features & EVALUATES) {
            ASSERT_OK(run_in((host_modes){.rounding = FE_UPWARD, .traps = _i}, c, &a, &s).status);
            ASSERT_THAT(how.misdeeds == 1, "%s made no call", c->name);
        }
        akq_kernel_free(s.kernel);
    }
}
END_TEST

static double leaves_rounding_upward(double v, double w, void *data) {
    (void)data;
    (void)fesetround(FE_UPWARD);
    return v + w;
}

START_TEST(a_mode_that_a_callback_sets_does_not_reach_the_host) {
    akq_kernel *kernel = callback_kernel(leaves_rounding_upward, NULL);
    const unsigned long mode = float_mode();
    ck_assert(value_at(kernel, 1, 2) == 3 && float_mode() == mode);
    akq_kernel_free(kernel);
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
    volatile long double zero = 0; /* in the x87 unit, where there is one */
    set_modes((host_modes){.rounding = _i == 0 ? FE_TONEAREST : FE_UPWARD});
    huge *= 2;
    zero = 1 / zero;
    ck_assert(isinf(huge) && isinf(zero));
    for (int i = 0; i < call_count(); i++) {
        const arguments a = usual_arguments(call_at(i), s.kernel);
        (void)run_call(call_at(i), &a);
        ASSERT_THAT(fetestexcept(TRAPPED_EXCEPTIONS) == (FE_OVERFLOW | FE_DIVBYZERO),
                    "%s changed the flags", call_at(i)->name);
    }
    akq_kernel_free(s.kernel);
}
END_TEST

SUITE(float_modes, ON_EVERY_ISA) {
    tcase_add_loop_test(tests, results_hold_and_the_host_is_left_alone_in_every_mode, 0,
                        call_count());
    add_long_loop(tests, cold_caches_are_filled_to_nearest, 0, COUNT(directed_modes));
    tcase_add_loop_test(tests, high_orders_hold_their_error_in_directed_modes, 0,
                        COUNT(directed_modes));
    tcase_add_loop_test(tests, a_callback_may_overflow_a_long_double, 0, 2);
    tcase_add_loop_test(tests, a_callback_runs_to_nearest_and_what_it_raises_is_undone, 0, 2);
    tcase_add_test(tests, a_mode_that_a_callback_sets_does_not_reach_the_host);
    tcase_add_test(tests, the_modes_are_the_default_until_a_test_sets_them);
    tcase_add_loop_test(tests, the_callers_flags_survive, 0, 2);
}
