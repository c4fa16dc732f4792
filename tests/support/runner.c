/* Runs the registered suites and prints one total. Arguments, if any, name the suites to run. */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier): setenv, fork */

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/harness.h"

enum { MAX_SUITES = 64, SECONDS_A_TEST = 300 };

static struct suite {
    const char *name;
    suite_reach reach;
    add_tests_fn *add_tests;
} suites[MAX_SUITES];
static size_t suite_count;

static const char *const isas[] = {"scalar", "avx2", "avx512"};

void register_suite(const char *name, suite_reach reach, add_tests_fn *add_tests) {
    if (suite_count == MAX_SUITES) {
        abort();
    }
    suites[suite_count++] = (struct suite){name, reach, add_tests};
}

/* LAPACK's error handler ends a process with status 0, which Check would count as a pass. */
static bool test_is_running;

static void fail_early_exit(void) {
    if (test_is_running) {
        _exit(EXIT_FAILURE);
    }
}

static void begin_test(void) {
    test_is_running = true;
    ck_assert_int_eq(atexit(fail_early_exit), 0);
}

static void end_test(void) {
    test_is_running = false;
}

/* Asked in a child, because the library chooses once and the tests inherit this process. */
static int best_isa(void) {
    const pid_t child = fork();
    if (child == 0) {
        int index = 0;
        while (strcmp(isas[index], akq_simd()) != 0) {
            index++;
        }
        _exit(index);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child || !WIFEXITED(status)) {
        abort();
    }
    return WEXITSTATUS(status);
}

static void run(const struct suite *entry, const char *isa, int *ran, int *failed) {
    TCase *tests = tcase_create(isa);
    tcase_set_timeout(tests, SECONDS_A_TEST);
    tcase_add_checked_fixture(tests, begin_test, end_test);
    entry->add_tests(tests);
    Suite *suite = suite_create(entry->name);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_set_fork_status(runner, CK_FORK);
    setenv("AKQ_SIMD", isa, 1);
    (void)fflush(stdout);
    srunner_run_all(runner, CK_SILENT);

    const int failures = srunner_ntests_failed(runner);
    printf("%-24s %-7s %4d %s\n", entry->name, isa, srunner_ntests_run(runner),
           failures == 0 ? "ok" : "FAILED");
    TestResult **results = srunner_failures(runner);
    for (int i = 0; i < failures; i++) {
        printf("    %s:%d: %s\n", tr_lfile(results[i]), tr_lno(results[i]), tr_msg(results[i]));
    }
    free(results);
    *ran += srunner_ntests_run(runner);
    *failed += failures;
    srunner_free(runner);
}

int main(int argc, char **argv) {
    const int best = best_isa();
    int ran = 0;
    int failed = 0;
    for (size_t i = 0; i < suite_count; i++) {
        bool wanted = argc == 1;
        for (int argument = 1; argument < argc; argument++) {
            wanted = wanted || strcmp(argv[argument], suites[i].name) == 0;
        }
        const int least = suites[i].reach == ON_EVERY_ISA ? 0 : best;
        for (int isa = best; wanted && isa >= least; isa--) {
            run(&suites[i], isas[isa], &ran, &failed);
        }
    }
    printf("%d passed, %d failed\n", ran - failed, failed);
    return ran > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
