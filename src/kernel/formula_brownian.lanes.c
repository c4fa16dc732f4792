/* Brownian coagulation in SI units.
 *
 * Lengths are in units of the diameter factor f, so that a diameter is a = v^(1/3). With
 *
 *     s = a₁ + a₂      K = 2π f (D₁ + D₂)      F = (π/4) f² (c₁² + c₂²)^(1/2)
 *
 * the continuum kernel is K s, and the free-molecule kernel is F s². */
#include <math.h>

#include "core/constants.h"
#include "kernel/sphere.h"

#define BOLTZMANN 1.380649e-23 /* J/K */

typedef struct constants {
    slip slip;
    lanes diffusion;  /* a particle's share of K, times a/C */
    lanes flight[2];  /* its share of F², times v */
    lanes inertia[2]; /* 1/flight */
} constants;

typedef struct particle {
    lanes size;
    lanes diffusion; /* its share of K */
    lanes flight;    /* its share of F² */
    lanes reach;     /* (2g)² */
} particle;

#include "kernel/drive.h"

LANES_INLINE constants constants_of(const double *parameter) {
    const double energy = BOLTZMANN * parameter[AKQI_TEMPERATURE];
    const double flight = energy * (3 * AKQI_DIAMETER_FACTOR); /* (π f²/4)² 8/π = 3 f */
    const double density = parameter[AKQI_DENSITY];
    const double density_w = parameter[AKQI_DENSITY_W];
    return (constants){.slip = slip_of(parameter[AKQI_MEAN_FREE_PATH]),
                       .diffusion = lanes_of(energy * (2.0 / 3) / parameter[AKQI_VISCOSITY]),
                       .flight = {lanes_of(flight / density), lanes_of(flight / density_w)},
                       .inertia = {lanes_of(density / flight), lanes_of(density_w / flight)}};
}

/* Fuchs's g = ((d + l)³ - R³)/(3 d l) - d, with R² = d² + l², cancels at both ends. Since
 * d + l - R = 2 d l/(P + l) with P = d + R, it equals l ((4l + d + 2R) P - d l)/(3P (P + l)). */
LANES_INLINE lanes twice_fuchs_distance(lanes d, lanes l) {
    const lanes hypotenuse = lanes_sqrt(lanes_fma(l, l, d * d));
    const lanes p = d + hypotenuse;
    const lanes bracket = lanes_fma(lanes_of(2), hypotenuse, lanes_fma(lanes_of(4), l, d));
    return (l * (2.0 / 3)) * lanes_fma(bracket, p, -(d * l)) / (p * (p + l));
}

/* A formula pays only for the members that it reads. */
LANES_INLINE particle brownian(const constants *k, lanes volume, int side) {
    lanes inverse;
    const lanes size = lanes_cbrt(volume, &inverse);
    const lanes slip_length =
        lanes_fma(k->slip.fading, lanes_exp(-k->slip.decay * size), k->slip.steady);
    const lanes diffusion = (k->diffusion * inverse) * lanes_fma(slip_length, inverse, lanes_of(1));
    const lanes path = diffusion * lanes_sqrt(k->inertia[side] * volume) * (1 / AKQI_PI);
    const lanes reach = twice_fuchs_distance(size, path);
    return (particle){size, diffusion, k->flight[side] / volume, reach * reach};
}

LANES_INLINE lanes continuum(const constants *k, particle a, particle b) {
    (void)k;
    return (a.diffusion + b.diffusion) * (a.size + b.size);
}

LANES_INLINE lanes free_molecule(const constants *k, particle a, particle b) {
    (void)k;
    const lanes s = a.size + b.size;
    return lanes_sqrt(a.flight + b.flight) * (s * s);
}

/* Diffusion to a sphere of this diameter, in series with free flight from there. */
LANES_INLINE lanes in_series(particle a, particle b, lanes diameter) {
    const lanes s = a.size + b.size;
    const lanes diffusive = (a.diffusion + b.diffusion) * diameter;
    return diffusive * (s * s) / lanes_fma(diffusive, lanes_rsqrt(a.flight + b.flight), s * s);
}

LANES_INLINE lanes fuchs(const constants *k, particle a, particle b) {
    (void)k;
    return in_series(a, b, (a.size + b.size) + lanes_sqrt(a.reach + b.reach));
}

LANES_INLINE lanes harmonic(const constants *k, particle a, particle b) {
    (void)k;
    return in_series(a, b, a.size + b.size);
}

void AKQI_FOR_THIS_ISA(akqi_continuum)(const double *parameter, const akqi_job *job) {
    drive(constants_of(parameter), job, brownian, continuum);
}

void AKQI_FOR_THIS_ISA(akqi_free_molecule)(const double *parameter, const akqi_job *job) {
    drive(constants_of(parameter), job, brownian, free_molecule);
}

void AKQI_FOR_THIS_ISA(akqi_fuchs)(const double *parameter, const akqi_job *job) {
    drive(constants_of(parameter), job, brownian, fuchs);
}

void AKQI_FOR_THIS_ISA(akqi_harmonic)(const double *parameter, const akqi_job *job) {
    drive(constants_of(parameter), job, brownian, harmonic);
}
