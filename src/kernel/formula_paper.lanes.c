/* The paper's four kernels, with a = v^(1/D), and the two shear kernels, which are multiples of
 * its SC. */
#include <math.h>

#include "core/constants.h"
#include "kernel/sphere.h"

typedef struct constants {
    lanes dimension, coefficient;
} constants;

typedef struct particle {
    lanes size, other;
} particle;

#include "kernel/drive.h"

/* a and 1/a. */
LANES_INLINE particle with_inverse_size(const constants *k, lanes volume, int side) {
    (void)side;
    particle one;
    if (lanes_first(k->dimension) == 3) {
        one.size = lanes_cbrt(volume, &one.other);
    } else {
        one.size = lanes_root(volume, lanes_first(k->dimension));
        one.other = 1.0 / one.size;
    }
    return one;
}

LANES_INLINE particle with_inverse_volume(const constants *k, lanes volume, int side) {
    return (particle){with_inverse_size(k, volume, side).size, 1.0 / volume};
}

LANES_INLINE particle with_volume(const constants *k, lanes volume, int side) {
    return (particle){with_inverse_size(k, volume, side).size, volume};
}

LANES_INLINE lanes cr(const constants *k, particle a, particle b) {
    (void)k;
    return (a.other + b.other) * (a.size + b.size);
}

LANES_INLINE lanes sc(const constants *k, particle a, particle b) {
    const lanes sum = a.size + b.size;
    return (k->coefficient * sum) * (sum * sum);
}

LANES_INLINE lanes fm(const constants *k, particle a, particle b) {
    (void)k;
    const lanes sum = a.size + b.size;
    return lanes_sqrt(a.other + b.other) * (sum * sum);
}

LANES_INLINE lanes sd(const constants *k, particle a, particle b) {
    return sc(k, a, b) * root_gap(a.other, b.other, a.size, b.size);
}

LANES_INLINE constants fractal(const double *parameter) {
    return (constants){lanes_of(parameter[AKQI_FRACTAL_DIMENSION]), lanes_of(1)};
}

LANES_INLINE constants spherical(double coefficient) {
    return (constants){lanes_of(3), lanes_of(coefficient)};
}

static void run_shear(double coefficient, const akqi_job *job) {
    drive(spherical(coefficient), job, with_volume, sc);
}

void AKQI_FOR_THIS_ISA(akqi_cr)(const double *parameter, const akqi_job *job) {
    drive(fractal(parameter), job, with_inverse_size, cr);
}

void AKQI_FOR_THIS_ISA(akqi_sc)(const double *parameter, const akqi_job *job) {
    (void)parameter;
    run_shear(1, job);
}

void AKQI_FOR_THIS_ISA(akqi_fm)(const double *parameter, const akqi_job *job) {
    drive(fractal(parameter), job, with_inverse_volume, fm);
}

void AKQI_FOR_THIS_ISA(akqi_sd)(const double *parameter, const akqi_job *job) {
    (void)parameter;
    drive(spherical(1), job, with_volume, sd);
}

/* (G/6) s³, where s³ = (6/π)(a + b)³. */
void AKQI_FOR_THIS_ISA(akqi_laminar_shear)(const double *parameter, const akqi_job *job) {
    run_shear(parameter[AKQI_SHEAR_RATE] / AKQI_PI, job);
}

/* Saffman and Turner's (π ε ρ_f / (120 μ))^(1/2) s³. */
void AKQI_FOR_THIS_ISA(akqi_turbulent_shear)(const double *parameter, const akqi_job *job) {
    const double rate_squared =
        parameter[AKQI_DISSIPATION] * parameter[AKQI_FLUID_DENSITY] / parameter[AKQI_VISCOSITY];
    run_shear(sqrt(rate_squared * (AKQI_PI / 120)) * (6 / AKQI_PI), job);
}
