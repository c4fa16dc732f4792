/* The average kernel's M0(t) beside the true one, from the same M0 and M1.
 *
 *     number_decay > decay.csv */
#include <math.h>

#include "common/require.h"

enum { TIMES = 41 };

typedef struct problem {
    const char *name, *kernel;
    size_t modes;
    akq_dist mode[2];
    double number[2];
    double last_time, rtol;
} problem;

static void compare(const problem *p) {
    double t[TIMES];
    for (int i = 0; i < TIMES; i++) {
        t[i] = p->last_time * pow(10, (i - TIMES + 1) / 10.0);
    }
    akq_kernel *kernel = NULL;
    akq_spectrum *start = NULL;
    akq_spectrum *later[TIMES];
    double m0 = 0;
    double m1 = 0;
    double averaged[TIMES];
    require(akq_kernel_new_named(p->kernel, &kernel));
    require(akq_spectrum_new(p->modes, p->mode, p->number, &start));
    require(akq_spectrum_moment(start, 0, &m0));
    require(akq_spectrum_moment(start, 1, &m1));
    require(akq_evolve(kernel, m0, m1, TIMES, t, p->rtol, averaged));
    require(akq_coagulate(kernel, start, TIMES, t, p->rtol, later));
    for (int i = 0; i < TIMES; i++) {
        double number = 0;
        require(akq_spectrum_moment(later[i], 0, &number));
        printf("%s,%.6g,%.6g,%.6g\n", p->name, t[i], number / m0, averaged[i] / m0);
        akq_spectrum_free(later[i]);
    }
    akq_spectrum_free(start);
    akq_kernel_free(kernel);
}

int main(void) {
    const akq_dist fresh = akq_lognormal(10e-9, 1.4);
    const double drop = acos(-1) / 6 * pow(20e-6, 3);
    const problem problems[] = {
        {"one mode", "fuchs", 1, {fresh}, {1e12}, 86400, 1e-6},
        {"two modes", "fuchs", 2, {fresh, akq_lognormal(200e-9, 1.8)}, {1e12, 1e9}, 86400, 1e-6},
        {"cloud", "long", 1, {akq_exponential(drop)}, {1e-6 / drop}, 3600, 1e-2}};
    puts("case,t,true,averaged");
    for (size_t i = 0; i < sizeof problems / sizeof *problems; i++) {
        compare(&problems[i]);
    }
    require_output();
    return EXIT_SUCCESS;
}
