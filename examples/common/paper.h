/* What the examples that redo Pan and Xie's results share. */
#ifndef EXAMPLES_COMMON_PAPER_H
#define EXAMPLES_COMMON_PAPER_H

#include "common/require.h"

enum { PAPER_KERNELS = 4, PAPER_POINTS = 360 };

/* Continuum, shear, free molecule and sedimentation, in the order of the paper's tables. */
static inline const char *paper_name(int index) {
    static const char *const names[PAPER_KERNELS] = {"cr", "sc", "fm", "sd"};
    return names[index];
}

static inline akq_kernel *paper_kernel(int index) {
    akq_kernel *kernel = NULL;
    require(akq_kernel_new_named(paper_name(index), &kernel));
    return kernel;
}

/* Q_n, the sum on n × n points. */
static inline double paper_sum(const akq_kernel *kernel, size_t n) {
    akq_rule *rule = NULL;
    double sum = 0;
    require(akq_rule_laguerre(n, 0, &rule));
    require(akq_quad2(rule, kernel, 1, &sum));
    akq_rule_free(rule);
    return sum;
}

#endif
