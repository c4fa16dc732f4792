/* Brownian coagulation of spheres in SI units, after Fuchs (1964), The Mechanics of Aerosols.
 *
 * Lengths are in units of the diameter factor f, so that a diameter is a = v^(1/3). With the
 * sticking probability α and
 *
 *     s = a₁ + a₂      K = 2π f (D₁ + D₂)      F = (π/4) f² α (c₁² + c₂²)^(1/2)
 *
 * the continuum kernel is K s, and the free-molecule kernel is F s². */
#ifndef AKQI_KERNEL_CATALOG_BROWNIAN_H
#define AKQI_KERNEL_CATALOG_BROWNIAN_H

#include "kernel/catalog/air.h"
#include "kernel/catalog/sphere.h"

typedef struct brownian_gas {
    slip slip;
    lanes diffusion; /* a particle's share of K, times a/C */
    lanes flight;    /* its share of F², times v */
    lanes inertia;   /* α²/(π² flight) */
} brownian_gas;

typedef struct diffusing {
    lanes size;
    lanes diffusion; /* its share of K */
    lanes flight;    /* its share of F² */
    lanes reach;     /* (2g)² */
} diffusing;

LANES_INLINE brownian_gas brownian_gas_of(const lanes *parameter, lanes sticking) {
    const lanes energy = lanes_of(AKQI_BOLTZMANN) * parameter[AKQI_TEMPERATURE];
    const lanes flight = energy * lanes_of(3 * AKQI_DIAMETER_FACTOR); /* (π f²/4)² 8/π = 3 f */
    const lanes density = parameter[AKQI_DENSITY];
    return (brownian_gas){.slip = slip_of(parameter[AKQI_MEAN_FREE_PATH]),
                          .diffusion = energy * lanes_of(2.0 / 3) / parameter[AKQI_VISCOSITY],
                          .flight = (flight / density) * (sticking * sticking),
                          .inertia = density / (flight * lanes_of(AKQI_PI * AKQI_PI))};
}

/* Fuchs's g = ((d + l)³ - R³)/(3 d l) - d, with R² = d² + l², cancels at both ends. Since
 * d + l - R = 2 d l/(P + l) with P = d + R, it equals l ((4l + d + 2R) P - d l)/(3P (P + l)). */
LANES_INLINE lanes twice_fuchs_distance(lanes d, lanes l) {
    const lanes hypotenuse = lanes_fast_sqrt(lanes_fma(l, l, d * d));
    const lanes p = d + hypotenuse;
    const lanes bracket = lanes_fma(lanes_of(2), hypotenuse, lanes_fma(lanes_of(4), l, d));
    return (l * lanes_of(2.0 / 3)) * lanes_fma(bracket, p, -(d * l)) / (p * (p + l));
}

/* The volume gives the mass alone, so the size may be that of an aggregate. */
LANES_INLINE diffusing diffusing_of(const brownian_gas *k, sphere one) {
    const lanes diffusion = (k->diffusion * one.inverse) * slip_factor(&k->slip, one);
    const lanes path = diffusion * lanes_fast_sqrt(k->inertia * one.volume);
    const lanes reach = twice_fuchs_distance(one.size, path);
    return (diffusing){one.size, diffusion, k->flight / one.volume, reach * reach};
}

LANES_INLINE lanes continuum_rate(diffusing a, diffusing b) {
    return (a.diffusion + b.diffusion) * (a.size + b.size);
}

LANES_INLINE lanes free_molecule_rate(diffusing a, diffusing b) {
    const lanes s = a.size + b.size;
    return lanes_fast_sqrt(a.flight + b.flight) * (s * s);
}

/* Diffusion to a sphere of this diameter, in series with free flight from there. */
LANES_INLINE lanes in_series(diffusing a, diffusing b, lanes diameter) {
    const lanes s = a.size + b.size;
    const lanes diffusive = (a.diffusion + b.diffusion) * diameter;
    return diffusive * (s * s) / lanes_fma(diffusive, lanes_rsqrt(a.flight + b.flight), s * s);
}

LANES_INLINE lanes fuchs_rate(diffusing a, diffusing b) {
    return in_series(a, b, lanes_add_sqrt(a.size + b.size, a.reach + b.reach));
}

/* Of a kernel that is free-molecule for small spheres and continuum for large ones. Without slip,
 * diffusion limits the smallest too. */
static inline akqi_traits transition_traits(const double *parameter) {
    return (akqi_traits){.symmetric = akqi_has_one_density(parameter),
                         .degree = NAN,
                         .axis_power = parameter[AKQI_MEAN_FREE_PATH] > 0 ? -0.5 : -1.0 / 3,
                         .growth = 2.0 / 3};
}

#endif
