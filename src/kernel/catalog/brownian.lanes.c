/* Brownian coagulation of spheres in SI units, after Fuchs (1964), The Mechanics of Aerosols.
 *
 * Lengths are in units of the diameter factor f, so that a diameter is a = v^(1/3). With
 *
 *     s = a₁ + a₂      K = 2π f (D₁ + D₂)      F = (π/4) f² (c₁² + c₂²)^(1/2)
 *
 * the continuum kernel is K s, and the free-molecule kernel is F s². */
#include "kernel/catalog/sphere.h"

typedef struct constants {
    slip slip;
    lanes diffusion; /* a particle's share of K, times a/C */
    lanes flight;    /* its share of F², times v */
    lanes inertia;   /* 1/(π² flight) */
} constants;

typedef struct particle {
    lanes size;
    lanes diffusion; /* its share of K */
    lanes flight;    /* its share of F² */
    lanes reach;     /* (2g)² */
} particle;

#include "kernel/catalog/formula.h"

LANES_INLINE constants in_gas(const lanes *parameter) {
    const lanes energy = lanes_of(AKQI_BOLTZMANN) * parameter[AKQI_TEMPERATURE];
    const lanes flight = energy * lanes_of(3 * AKQI_DIAMETER_FACTOR); /* (π f²/4)² 8/π = 3 f */
    const lanes density = parameter[AKQI_DENSITY];
    return (constants){.slip = slip_of(parameter[AKQI_MEAN_FREE_PATH]),
                       .diffusion = energy * lanes_of(2.0 / 3) / parameter[AKQI_VISCOSITY],
                       .flight = flight / density,
                       .inertia = density / (flight * lanes_of(AKQI_PI * AKQI_PI))};
}

/* Fuchs's g = ((d + l)³ - R³)/(3 d l) - d, with R² = d² + l², cancels at both ends. Since
 * d + l - R = 2 d l/(P + l) with P = d + R, it equals l ((4l + d + 2R) P - d l)/(3P (P + l)). */
LANES_INLINE lanes twice_fuchs_distance(lanes d, lanes l) {
    const lanes hypotenuse = lanes_fast_sqrt(lanes_fma(l, l, d * d));
    const lanes p = d + hypotenuse;
    const lanes bracket = lanes_fma(lanes_of(2), hypotenuse, lanes_fma(lanes_of(4), l, d));
    return lanes_fast_divide((l * lanes_of(2.0 / 3)) * lanes_fma(bracket, p, -(d * l)),
                             p * (p + l));
}

LANES_INLINE particle brownian(const constants *k, sphere one) {
    const lanes diffusion = (k->diffusion * one.inverse) * slip_factor(&k->slip, one);
    const lanes path = diffusion * lanes_fast_sqrt(k->inertia * one.volume);
    const lanes reach = twice_fuchs_distance(one.size, path);
    return (particle){one.size, diffusion, lanes_fast_divide(k->flight, one.volume), reach * reach};
}

LANES_INLINE lanes continuum(const constants *k, particle a, particle b) {
    (void)k;
    return (a.diffusion + b.diffusion) * (a.size + b.size);
}

LANES_INLINE lanes free_molecule(const constants *k, particle a, particle b) {
    (void)k;
    const lanes s = a.size + b.size;
    return lanes_fast_sqrt(a.flight + b.flight) * (s * s);
}

/* Diffusion to a sphere of this diameter, in series with free flight from there. */
LANES_INLINE lanes in_series(particle a, particle b, lanes diameter) {
    const lanes s = a.size + b.size;
    const lanes diffusive = (a.diffusion + b.diffusion) * diameter;
    return lanes_fast_divide(diffusive * (s * s),
                             lanes_fma(diffusive, lanes_rsqrt(a.flight + b.flight), s * s));
}

LANES_INLINE lanes fuchs(const constants *k, particle a, particle b) {
    (void)k;
    return in_series(a, b, (a.size + b.size) + lanes_fast_sqrt(a.reach + b.reach));
}

LANES_INLINE lanes harmonic(const constants *k, particle a, particle b) {
    (void)k;
    return in_series(a, b, a.size + b.size);
}

AKQI_FORMULA(continuum, follow_air, in_gas, brownian, continuum);
AKQI_FORMULA(free_molecule, follow_air, in_gas, brownian, free_molecule);
AKQI_FORMULA(fuchs, follow_air, in_gas, brownian, fuchs);
AKQI_FORMULA(harmonic, follow_air, in_gas, brownian, harmonic);

#if defined(AKQI_BUILD_PLAIN)

/* Without slip, diffusion limits the smallest particles, and has no length of its own. */
static akqi_traits continuum_traits(const double *parameter) {
    const bool slips = parameter[AKQI_MEAN_FREE_PATH] > 0;
    return (akqi_traits){.symmetric = true,
                         .degree = slips ? NAN : 0,
                         .axis_power = slips ? -2.0 / 3 : -1.0 / 3,
                         .growth = 1.0 / 3};
}

static akqi_traits free_molecule_traits(const double *parameter) {
    return (akqi_traits){.symmetric = akqi_has_one_density(parameter),
                         .degree = 1.0 / 6,
                         .axis_power = -0.5,
                         .growth = 2.0 / 3};
}

static akqi_traits transition_traits(const double *parameter) {
    return (akqi_traits){.symmetric = akqi_has_one_density(parameter),
                         .degree = NAN,
                         .axis_power = parameter[AKQI_MEAN_FREE_PATH] > 0 ? -0.5 : -1.0 / 3,
                         .growth = 2.0 / 3};
}

AKQI_ENTRY(continuum, .parameters = {AKQI_HAS_GAS}, .traits = continuum_traits);
AKQI_ENTRY(free_molecule, .parameters = {AKQI_HAS(AKQI_TEMPERATURE), AKQI_HAS_DENSITIES},
           .traits = free_molecule_traits);
AKQI_ENTRY(fuchs, .parameters = {AKQI_HAS_GAS, AKQI_HAS_DENSITIES}, .traits = transition_traits);
AKQI_ENTRY(harmonic, .parameters = {AKQI_HAS_GAS, AKQI_HAS_DENSITIES}, .traits = transition_traits);

#endif
