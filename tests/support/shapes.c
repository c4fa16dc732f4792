#include "support/shapes.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static bool is(const shape *form, const char *name) {
    return form->name[0] == name[0] && strcmp(form->name, name) == 0;
}

static double of_the_paper(const shape *form, double v, double w) {
    const bool is_spherical = form->c == 3 || is(form, "sd");
    const double a = is_spherical ? cbrt(v) : pow(v, 1 / form->c);
    const double b = is_spherical ? cbrt(w) : pow(w, 1 / form->c);
    const double s = a + b;
    return is(form, "cr")   ? (1 / a + 1 / b) * s
           : is(form, "sc") ? s * s * s
           : is(form, "fm") ? sqrt(1 / v + 1 / w) * s * s
                            : s * s * s * fabs(a - form->c * b);
}

double shape_callback(double v, double w, void *form) {
    const double c = ((const shape *)form)->c;
    return is(form, "power")      ? pow(v, c) + pow(w, c)
           : is(form, "total")    ? pow(v + w, c)
           : is(form, "lopsided") ? pow(v, c) * sqrt(w)
           : is(form, "max")      ? pow(fmax(v, w), c)
           : is(form, "cusp")     ? pow(fabs(v - w), c)
           : is(form, "log")      ? pow(fabs(log(v / w)), c)
           : is(form, "below")    ? v < c * w
           : is(form, "faint")    ? 1 + c * pow(v / w, -1.2)
           : is(form, "hole")     ? (v == w ? NAN : v + w)
           : is(form, "rise")     ? exp(c * v)
                                  : of_the_paper(form, v, w);
}
