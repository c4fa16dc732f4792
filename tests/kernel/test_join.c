/* Sums and products of any shape, and the declarations that they keep. */
#include "kernel/breaks.h"
#include "kernel/kernel.h"
#include "support/harness.h"

static akq_kernel *product_of(akq_kernel *a, akq_kernel *b) {
    akq_kernel *product = NULL;
    ASSERT_OK(akq_kernel_new_product(a, b, &product));
    akq_kernel_free(a);
    akq_kernel_free(b);
    return product;
}

static double geometric_mean(double v, double w, void *data) {
    (void)data;
    return sqrt(v * w);
}

enum { SIDE = 131, MOST_LEAVES = 24 };

/* A kernel, and its values on a grid by plain arithmetic. */
typedef struct expression {
    akq_kernel *kernel;
    double value[SIDE][SIDE];
} expression;

static void make_leaf(uint64_t *seed, const double *v, expression *leaf) {
    const int kind = (int)uniform(seed, 0, 3);
    leaf->kernel = kind == 0 ? callback_kernel(geometric_mean, NULL)
                             : named_kernel(kind == 1 ? "additive" : "product");
    ASSERT_OK(akq_kernel_declare_symmetric(leaf->kernel));
    for (size_t i = 0; i < SIDE; i++) {
        for (size_t j = 0; j < SIDE; j++) {
            leaf->value[i][j] = kind == 0   ? sqrt(v[i] * v[j])
                                : kind == 1 ? v[i] + v[j]
                                            : v[i] * v[j];
        }
    }
}

static void join_into(uint64_t *seed, expression *a, const expression *b) {
    const bool adds = uniform(seed, 0, 1) < 0.5;
    const double scale = uniform(seed, 0.5, 2);
    a->kernel = (adds ? sum_of : product_of)(a->kernel, b->kernel);
    ASSERT_OK(akq_kernel_set(a->kernel, "scale", scale));
    for (size_t i = 0; i < SIDE; i++) {
        for (size_t j = 0; j < SIDE; j++) {
            a->value[i][j] =
                scale * (adds ? a->value[i][j] + b->value[i][j] : a->value[i][j] * b->value[i][j]);
        }
    }
}

START_TEST(random_expressions_have_their_values) {
    static expression parts[MOST_LEAVES];
    static double matrix[SIDE][SIDE];
    uint64_t seed = 100 + (uint64_t)_i;
    double v[SIDE];
    for (size_t i = 0; i < SIDE; i++) {
        v[i] = log_uniform(&seed, 0.1, 10);
    }
    size_t count = (size_t)_i + 1;
    for (size_t i = 0; i < count; i++) {
        make_leaf(&seed, v, &parts[i]);
    }
    for (; count > 1; count--) {
        join_into(&seed, &parts[(size_t)uniform(&seed, 0, (double)count - 1)], &parts[count - 1]);
    }
    akq_kernel *kernel = NULL;
    ASSERT_OK(akq_kernel_clone(parts[0].kernel, &kernel));
    for (size_t rows = SIDE - 1; rows <= SIDE; rows++) { /* a grid, and then one triangle */
        ASSERT_OK(akq_kernel_matrix(kernel, rows, v, SIDE, v, &matrix[0][0]));
        for (size_t i = 0; i < rows * SIDE; i++) {
            ASSERT_CLOSE(matrix[i / SIDE][i % SIDE], parts[0].value[i / SIDE][i % SIDE], 2e-14);
        }
    }
    ASSERT_OK(akq_kernel_eval(kernel, SIDE, v, v, matrix[0]));
    for (size_t i = 0; i < SIDE; i++) {
        ASSERT_CLOSE(matrix[0][i], parts[0].value[i][i], 2e-14);
    }
    akq_kernel_free(kernel);
    akq_kernel_free(parts[0].kernel);
}
END_TEST

/* x → x² and x → x + x in turn, to 1024 terms; and a chain as long that alternates. */
START_TEST(the_deepest_and_the_longest_expression) {
    akq_kernel *deep = named_kernel("constant");
    double expected = 1;
    for (int level = 0; level < 10; level++) {
        akq_kernel *next = NULL;
        ASSERT_OK((level % 2 ? akq_kernel_new_product : akq_kernel_new_sum)(deep, deep, &next));
        expected = level % 2 ? expected * expected : 2 * expected;
        akq_kernel_free(deep);
        deep = next;
    }
    ck_assert_double_eq(value_at(deep, 1, 2), expected);
    akq_kernel *chain = named_kernel("constant");
    for (int term = 1; term < 1024; term++) {
        chain = (term % 2 ? sum_of : product_of)(named_kernel("constant"), chain);
    }
    ck_assert_double_eq(value_at(chain, 1, 2), 513);
    akq_kernel_free(deep);
    akq_kernel_free(chain);
}
END_TEST

/* E[(v w)^(1/2) (v + w)] = 2 Γ(3/2) Γ(5/2) over exponentials of mean 1. */
START_TEST(a_product_has_a_degree) {
    akq_kernel *kernel = product_of(named_kernel("fm"), named_kernel("sc"));
    ASSERT_CLOSE(akqi_kernel_traits(kernel)->degree, 7.0 / 6, 1e-15);
    ASSERT_FAILS(akq_kernel_declare_degree(kernel, 1), AKQ_EPROPERTY, "not homogeneous");
    akq_average average;
    ASSERT_FAILS(akq_exact_average(kernel, &average), AKQ_EPROPERTY, "product");
    akq_kernel_free(kernel);

    kernel = product_of(callback_kernel(geometric_mean, NULL), named_kernel("additive"));
    for (int declared = 0; declared <= 1; declared++) {
        ASSERT_OK(akq_average_kernel(kernel, 1e-12, &average));
        ASSERT_CLOSE(average.p, tgamma(1.5) * tgamma(2.5), 1e-12);
        ASSERT_CLOSE(average.q, 2, 1e-15);
        ASSERT_OK(akq_kernel_declare_degree(kernel, 2));
    }
    kernel = sum_of(kernel, named_kernel("product"));
    ck_assert_double_eq(akqi_kernel_traits(kernel)->degree, 2);
    akq_kernel_free(kernel);
}
END_TEST

static double within_1_and_10(double v, double w, void *data) {
    (void)data;
    ASSERT_THAT(fmin(v, w) >= 1 && fmax(v, w) <= 10, "was given %g and %g", v, w);
    return v + 2 * w;
}

static int batch_within(size_t n, const double *v, const double *w, double *beta, void *data) {
    for (size_t i = 0; i < n; i++) {
        beta[i] = within_1_and_10(v[i], w[i], data);
    }
    return 0;
}

START_TEST(a_range_limits_the_callback_and_its_edges) {
    akq_kernel *kernel = NULL;
    ASSERT_OK(_i == 0 ? akq_kernel_new(within_1_and_10, NULL, &kernel)
                      : akq_kernel_new_batch(batch_within, NULL, &kernel));
    ASSERT_OK(akq_kernel_declare_edge(kernel, within_1_and_10, NULL));
    ASSERT_OK(akq_kernel_declare_degree(kernel, 1));
    ASSERT_OK(akq_kernel_declare_range(kernel, 3, INFINITY));
    ASSERT_OK(akq_kernel_declare_range(kernel, 1, 10));
    ASSERT_OK(akq_kernel_declare_ratio_break(kernel, 0.5));
    ASSERT_OK(akq_kernel_declare_ratio_break(kernel, 2));
    ASSERT_OK(akq_kernel_declare_ratio_break(kernel, 1));
    ASSERT_FAILS(akq_kernel_declare_range(kernel, 2, 2), AKQ_EINVAL, "below most");
    ASSERT_FAILS(akq_kernel_declare_degree(kernel, 1), AKQ_EPROPERTY, "range");
    ck_assert(isnan(akqi_kernel_traits(kernel)->degree));
    kernel = product_of(named_kernel("long"), kernel);
    ASSERT_FAILS(akq_kernel_declare_range(kernel, 1, 2), AKQ_EINVAL, "before joining");
    ASSERT_CLOSE(value_at(kernel, 0.5, 20), 5780 * 20.5 * 21, 1e-15);

    akqi_breaks breaks;
    ASSERT_OK(akqi_find_breaks(kernel, &breaks));
    const double expected[] = {5.236e-13, 1, 2, 5, 10};
    ck_assert(breaks.volume_count == 5 && breaks.ratio_count == 1 && breaks.edge_count == 1);
    for (size_t i = 0; i < COUNT(expected); i++) {
        ck_assert_double_eq(breaks.volume[i], expected[i]);
    }
    double side = 0;
    akqi_edge_side(&breaks, 0, 1, &(double){1e9}, &(double){1e-9}, &side);
    ck_assert(side == 12 && breaks.ratio[0] == 2);
    akqi_breaks_free(&breaks);
    akq_kernel_free(kernel);
}
END_TEST

START_TEST(a_kernel_has_64_edges_joined_or_not) {
    akq_kernel *kernel = named_kernel("constant");
    for (int i = 0; i < 32; i++) {
        ASSERT_OK(akq_kernel_declare_edge(kernel, geometric_mean, NULL));
    }
    akq_kernel *twice = NULL;
    akq_kernel *more = NULL;
    ASSERT_OK(akq_kernel_new_product(kernel, kernel, &twice));
    ASSERT_FAILS(akq_kernel_declare_edge(twice, geometric_mean, NULL), AKQ_EINVAL, "64 edges");
    ASSERT_FAILS(akq_kernel_new_sum(twice, kernel, &more), AKQ_EINVAL, "64 edges");
    ck_assert_ptr_null(more);
    akq_kernel_free(kernel);
    akq_kernel_free(twice);
}
END_TEST

SUITE(join, ON_EVERY_ISA) {
    add_long_loop(tests, random_expressions_have_their_values, 0, MOST_LEAVES);
    tcase_add_test(tests, the_deepest_and_the_longest_expression);
    tcase_add_test(tests, a_product_has_a_degree);
    tcase_add_loop_test(tests, a_range_limits_the_callback_and_its_edges, 0, 2);
    tcase_add_test(tests, a_kernel_has_64_edges_joined_or_not);
}
