/* Particles that follow a sheared flow, in SI units. Both kernels are multiples of the cube of the
 * sum s of the diameters, and s³ = (6/π)(a + b)³ with a = v^(1/3). */
#include "kernel/catalog/sphere.h"

typedef struct constants {
    lanes coefficient;
} constants;

typedef struct particle {
    lanes size;
} particle;

#include "kernel/catalog/formula.h"

enum { SHEAR_RATE = AKQI_OWN_SLOT, DISSIPATION };

/* Smoluchowski (1917): (G/6) s³. */
LANES_INLINE constants laminar(const lanes *parameter) {
    return (constants){parameter[SHEAR_RATE] / lanes_of(AKQI_PI)};
}

/* Saffman and Turner (1956): (π ε ρ_f / (120 μ))^(1/2) s³. */
LANES_INLINE constants turbulent(const lanes *parameter) {
    const lanes rate_squared =
        parameter[DISSIPATION] * parameter[AKQI_FLUID_DENSITY] / parameter[AKQI_VISCOSITY];
    return (constants){lanes_sqrt(rate_squared * lanes_of(AKQI_PI / 120)) * lanes_of(6 / AKQI_PI)};
}

LANES_INLINE particle size_alone(const constants *k, sphere one) {
    (void)k;
    return (particle){one.size};
}

LANES_INLINE lanes shear(const constants *k, particle a, particle b) {
    const lanes sum = a.size + b.size;
    return (k->coefficient * sum) * (sum * sum);
}

AKQI_FORMULA(laminar_shear, follow_air, laminar, size_alone, shear);
AKQI_FORMULA(turbulent_shear, follow_air, turbulent, size_alone, shear);

#if defined(AKQI_BUILD_PLAIN)

static const akqi_parameter shear_rate = {"shear_rate", 1, AKQI_POSITIVE_RANGE,
                                          .may_be_zero = true};

static akqi_traits shear_traits(const double *parameter) {
    (void)parameter;
    return (akqi_traits){.symmetric = true, .degree = 1, .growth = 1};
}

AKQI_ENTRY(laminar_shear, .parameters = {[SHEAR_RATE] = &shear_rate}, .traits = shear_traits);
AKQI_ENTRY(turbulent_shear, .parameters = {AKQI_HAS_GAS, [DISSIPATION] = &akqi_dissipation},
           .traits = shear_traits);

#endif
