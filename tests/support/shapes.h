/* Test kernels with one parameter c, by name. With a = v^(1/D) and b = w^(1/D):
 *
 *     cr, sc, fm   the paper's, with D = c        sd      (a + b)³ |a - c b|
 *     power        v^c + w^c                      total   (v + w)^c
 *     lopsided     v^c √w                         max     max(v, w)^c
 *     cusp         |v - w|^c                      log     |ln(v/w)|^c
 *     below        1 where v < c w, or else 0     faint   1 + c (v/w)^-1.2
 *     hole         v + w, but NaN where v = w     rise    e^(c v) */
#ifndef TESTS_SUPPORT_SHAPES_H
#define TESTS_SUPPORT_SHAPES_H

typedef struct shape {
    const char *name;
    double c;
} shape;

/* An akq_kernel_fn, whose data is a shape. */
double shape_callback(double v, double w, void *form);

#endif
