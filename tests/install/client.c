/* A client of the installed library. It builds a rule, so a static link needs all of LAPACK's
 * libraries, and it checks that loading the library left the floating-point mode alone. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <akquad.h>

static int complain(const char *text) {
    (void)fprintf(stderr, "client: %s\n", text);
    return 1;
}

int main(void) {
    volatile double least_normal = DBL_MIN;
    volatile double subnormal = least_normal / 4;
    volatile long double one = 1;
    if (subnormal * 4 != least_normal || one + LDBL_EPSILON == one) {
        return complain("the floating-point mode has changed");
    }
    if (strcmp(akq_version(), AKQ_VERSION_STRING) != 0) {
        return complain("the library and the headers are of different versions");
    }

    akq_rule *rule = NULL;
    if (akq_rule_laguerre(2, NAN, &rule) != AKQ_EINVAL) {
        return complain("a NaN was accepted");
    }
    if (akq_rule_laguerre(2, 0, &rule) != AKQ_OK) {
        return complain(akq_last_error());
    }
    const double node = akq_rule_nodes(rule)[1];
    akq_rule_free(rule);
    if (!(fabs(node - (2 + sqrt(2))) < 1e-14)) {
        return complain("a node is wrong");
    }

    akq_kernel *kernel = NULL;
    akq_average average;
    const int failed = akq_kernel_new_named("fm", &kernel) != AKQ_OK ||
                       akq_average_kernel(kernel, 1e-12, &average) != AKQ_OK;
    akq_kernel_free(kernel);
    if (failed) {
        return complain(akq_last_error());
    }
    printf("p = %.10f, q = %.6f\n", average.p, average.q);
    return 0;
}
