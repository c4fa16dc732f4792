/* Every allocation and every LAPACK call fails in turn. */
#define _POSIX_C_SOURCE 200809L /* fork */

#include <sys/wait.h>
#include <unistd.h>

#include "support/calls.h"
#include "support/faults.h"

enum { FAULT_WAS_MET = 10, FAULT_WAS_NOT_REACHED = 11 };

static int meet_fault(const call *c, const subject *s, resource kind, long number) {
    const arguments a = usual_arguments(c, s->kernel);
    start_counting();
    fail_request(kind, number);
    const outcome result = run_call(c, &a);
    const usage used = stop_counting();
    const char *what = describe(c, &a, s->name);
    ASSERT_THAT(used.unfreed == 0, "%s leaks when request %ld fails", what, number);
    assert_sound(c, &a, s, &result);
    if (used.requests[kind] < number) {
        return FAULT_WAS_NOT_REACHED;
    }
    const akq_status expected = kind == MEMORY ? AKQ_ENOMEM : AKQ_ELAPACK;
    ASSERT_THAT(result.status == expected &&
                    strstr(akq_last_error(), kind == MEMORY ? "memory" : "LAPACK"),
                "%s gave status %d when request %ld failed: %s", what, result.status, number,
                akq_last_error());
    const outcome retried = run_call(c, &a);
    ASSERT_THAT(retried.status != expected, "%s does not recover", what);
    assert_sound(c, &a, s, &retried);
    return FAULT_WAS_MET;
}

/* In a process of its own, since a warm cache would hide the requests that fill it. */
static bool meets_fault_when_cold(const call *c, const subject *s, resource kind, long number) {
    const pid_t child = fork();
    if (child == 0) {
        _exit(meet_fault(c, s, kind, number));
    }
    int status = 0;
    ASSERT_THAT(child > 0 && waitpid(child, &status, 0) == child, "no child process");
    const int code = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    if (code == 1) {
        _exit(1); /* the child has failed an assertion, and has given Check the message */
    }
    ASSERT_THAT(code == FAULT_WAS_MET || code == FAULT_WAS_NOT_REACHED,
                "%s on %s died when request %ld failed", c->name, s->name, number);
    return code == FAULT_WAS_MET;
}

START_TEST(each_request_fails_in_turn) {
    const char *const tried[] = {"sum with breaks", "kinked callback", "sd", "fuchs"};
    long faults = 0;
    for (int j = 0; j < subject_count(); j++) {
        const subject s = make_subject(j, NULL);
        bool is_tried = false;
        for (size_t k = 0; k < COUNT(tried); k++) {
            is_tried = is_tried || strcmp(s.name, tried[k]) == 0;
        }
        for (int i = 0; i < call_count(); i++) {
            const call *c = call_at(i);
            const bool applies = j == SCALAR_SUBJECT || (is_tried && (c->features & TAKES_KERNEL));
            for (long n = 1; applies && meets_fault_when_cold(c, &s, (resource)_i, n); n++) {
                faults++;
            }
        }
        akq_kernel_free(s.kernel);
    }
    ck_assert_int_gt(faults, 30);
}
END_TEST

START_TEST(the_calls_of_a_time_step_allocate_nothing) {
    for (int j = 0; j < subject_count(); j++) {
        const subject s = make_subject(j, NULL);
        start_counting();
        for (int i = 0; i < call_count(); i++) {
            const arguments a = usual_arguments(call_at(i), s.kernel);
            if (call_at(i)->features & NEVER_ALLOCATES) {
                ASSERT_OK(run_call(call_at(i), &a).status);
            }
        }
        const char *name = NULL;
        for (size_t k = 0; (name = akq_kernel_parameter(s.kernel, k)) != NULL; k++) {
            double value = 0;
            ASSERT_OK(akq_kernel_get(s.kernel, name, &value));
            ASSERT_OK(akq_kernel_set(s.kernel, name, 0.9 * value));
        }
        const long allocations = stop_counting().requests[MEMORY];
        ASSERT_THAT(allocations == 0, "%ld allocations with %s", allocations, s.name);
        akq_kernel_free(s.kernel);
    }
}
END_TEST

SUITE(faults, ON_BEST_ISA) {
    tcase_add_loop_test(tests, each_request_fails_in_turn, 0, RESOURCES);
    tcase_add_test(tests, the_calls_of_a_time_step_allocate_nothing);
}
