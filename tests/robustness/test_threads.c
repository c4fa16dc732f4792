/* Threads that share kernels and start from cold caches, on small stacks. */
#define _DEFAULT_SOURCE /* MAP_ANONYMOUS, barriers */

#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/calls.h"
#include "support/small_stack.h"

enum { THREADS = 8, MOST_CALLS = 128, MOST_SUBJECTS = 48 };

static subject subjects[MOST_SUBJECTS];
static bool is_tried[MOST_CALLS][MOST_SUBJECTS];
static pthread_barrier_t barrier;

typedef struct worker {
    pthread_t thread;
    int number;
    outcome outcomes[MOST_CALLS][MOST_SUBJECTS];
} worker;

static void run_team(worker *team, int size, void *(*work)(void *)) {
    ck_assert_int_eq(pthread_barrier_init(&barrier, NULL, (unsigned)size), 0);
    for (int i = 0; i < size; i++) {
        team[i].number = i;
        start_on_small_stack(&team[i].thread, work, &team[i]);
    }
    for (int i = 0; i < size; i++) {
        ck_assert_int_eq(pthread_join(team[i].thread, NULL), 0);
    }
    ck_assert_int_eq(pthread_barrier_destroy(&barrier), 0);
}

/* All threads begin each call together, so that they race for whatever it caches. */
static void *make_every_call(void *data) {
    worker *self = data;
    for (int i = 0; i < call_count(); i++) {
        const call *c = call_at(i);
        const int count = c->features & TAKES_KERNEL ? subject_count() : 1;
        (void)pthread_barrier_wait(&barrier);
        for (int turn = 0; turn < count; turn++) {
            const int j = (turn + self->number / 2) % count;
            const arguments a = usual_arguments(c, subjects[j].kernel);
            if (is_tried[i][j]) {
                self->outcomes[i][j] = run_call(c, &a);
            }
        }
    }
    return NULL;
}

START_TEST(eight_threads_give_the_bits_of_one) {
    ck_assert(call_count() <= MOST_CALLS && subject_count() <= MOST_SUBJECTS);
    for (int j = 0; j < subject_count(); j++) {
        subjects[j] = make_subject(j, NULL);
        for (int i = 0; i < call_count(); i++) {
            is_tried[i][j] = takes_case(call_at(i), &subjects[j]);
        }
    }
    /* The one thread runs in another process, so that neither side warms the other's caches. */
    worker *alone =
        mmap(NULL, sizeof(worker), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ck_assert(alone != MAP_FAILED);
    const pid_t child = fork();
    if (child == 0) {
        const bool ready = pthread_barrier_init(&barrier, NULL, 1) == 0;
        _exit(ready && make_every_call(alone) == NULL ? 0 : 1);
    }
    int status = -1;
    ck_assert(child > 0 && waitpid(child, &status, 0) == child && status == 0);

    static worker team[THREADS];
    run_team(team, THREADS, make_every_call);
    for (int j = 0; j < subject_count(); j++) {
        for (int i = 0; i < call_count(); i++) {
            for (int k = 0; k < THREADS; k++) {
                ASSERT_THAT(are_identical(&team[k].outcomes[i][j], &alone->outcomes[i][j]),
                            "%s on %s differs in thread %d", call_at(i)->name, subjects[j].name, k);
            }
        }
        akq_kernel_free(subjects[j].kernel);
    }
}
END_TEST

static void *fail_in_own_way(void *data) {
    const worker *self = data;
    char name[32];
    (void)snprintf(name, sizeof name, "thread %d", self->number);
    ASSERT_THAT(akq_last_error()[0] == '\0', "%s began with a message", name);
    akq_kernel *kernel = NULL;
    const akq_status status = akq_kernel_new_named(name, &kernel);
    (void)pthread_barrier_wait(&barrier);
    ASSERT_FAILS(status, AKQ_EINVAL, name);
    return NULL;
}

START_TEST(each_thread_has_its_own_message) {
    static worker team[THREADS];
    ASSERT_FAILS(akq_rule_hermite(1, NULL), AKQ_EINVAL, "NULL");
    run_team(team, THREADS, fail_in_own_way);
    ck_assert_ptr_nonnull(strstr(akq_last_error(), "NULL"));
}
END_TEST

SUITE(threads, ON_EVERY_ISA) {
    tcase_add_test(tests, eight_threads_give_the_bits_of_one);
    tcase_add_test(tests, each_thread_has_its_own_message);
}

/* Sizes at which anything that grew on the stack would overflow it. */
static void *make_large_calls(void *data) {
    (void)data;
    enum { LENGTH = 40000, POINTS = 4200, PARTS = 10, BREAKS = 40 };
    static double v[LENGTH];
    static double out[2 * LENGTH];
    for (int i = 0; i < LENGTH; i++) {
        v[i] = 1e-22 * (i + 1);
    }
    const subject s = make_subject(BATCH_SUBJECT, NULL);
    akq_kernel *fuchs = named_kernel("fuchs");
    akq_kernel *kernels[] = {s.kernel, fuchs};
    akq_rule *rule = NULL;
    ASSERT_OK(akq_rule_laguerre(POINTS, 0, &rule));
    for (size_t k = 0; k < COUNT(kernels); k++) {
        ASSERT_OK(akq_quad2(rule, kernels[k], 1e-18, out));
        ASSERT_OK(akq_kernel_eval(kernels[k], LENGTH, v, v, out));
        ASSERT_OK(akq_kernel_matrix(kernels[k], 2, v, LENGTH, v, out));
        ASSERT_OK(akq_kernel_matrix(kernels[k], LENGTH, v, 2, v, out));
        ASSERT_OK(akq_mean_binned(kernels[k], 2, v, v, LENGTH, v, v, out));
        ASSERT_OK(akq_mean_binned(kernels[k], LENGTH, v, v, 2, v, v, out));
    }
    ASSERT_OK(akq_evolve(fuchs, 1e33, 1e12, LENGTH, v, 1e-6, out));
    ASSERT_OK(akq_bin_means(s.kernel, 2000, v, 2, v, 1e-12, out));
    ASSERT_OK(akq_remainder_function(AKQ_MAX_POINTS, (double[]){-1e-3, 1e-3}, out));
    for (int i = 0; i < BREAKS; i++) {
        ASSERT_OK(akq_kernel_declare_break(fuchs, v[i]));
    }
    akq_result mean;
    ASSERT_OK(akq_mean(fuchs, akq_exponential(1e-21), akq_lognormal(1e-7, 2), 1e-10, &mean));
    for (int i = 0; i < PARTS; i++) {
        akq_kernel *doubled = NULL;
        ASSERT_OK(akq_kernel_new_sum(fuchs, fuchs, &doubled));
        akq_kernel_free(fuchs);
        fuchs = doubled;
    }
    ASSERT_OK(akq_kernel_matrix(fuchs, 3, v, 3, v, out));
    akq_rule_free(rule);
    akq_kernel_free(fuchs);
    akq_kernel_free(s.kernel);
    return NULL;
}

START_TEST(large_jobs_fit_a_small_stack) {
    static worker one;
    run_team(&one, 1, make_large_calls);
}
END_TEST

SUITE(stack, ON_EVERY_ISA) {
    tcase_add_test(tests, large_jobs_fit_a_small_stack);
}
