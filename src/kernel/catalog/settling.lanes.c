/* Differential settling at Stokes's speed with slip: (π/4) s² |U₁ - U₂|.
 *
 * U is a multiple of a² C = a² + steady·a + fading·a·e^(-decay·a), where a = v^(1/3). The
 * difference is taken term by term, so that it keeps its digits next to the diagonal. */
#include "kernel/catalog/sphere.h"

typedef struct constants {
    slip slip;
    lanes coefficient;
} constants;

typedef struct particle {
    lanes volume, size, fade;
} particle;

#include "kernel/catalog/formula.h"

/* With f the diameter factor, (π/4) f⁴/18 = f/12. */
LANES_INLINE constants in_fluid(const lanes *parameter) {
    const lanes excess = lanes_abs(parameter[AKQI_DENSITY] - parameter[AKQI_FLUID_DENSITY]);
    return (constants){.slip = slip_of(parameter[AKQI_MEAN_FREE_PATH]),
                       .coefficient = excess * lanes_of(AKQI_GRAVITY * AKQI_DIAMETER_FACTOR / 12) /
                                      parameter[AKQI_VISCOSITY]};
}

LANES_INLINE particle falling(const constants *k, sphere one) {
    return (particle){one.volume, one.size, lanes_exp(-k->slip.decay * one.size)};
}

LANES_INLINE lanes settling(const constants *k, particle a, particle b) {
    const lanes s = a.size + b.size;
    const lanes gap = root_gap(a.volume, b.volume, a.size, b.size);
    const lanes fade_of_small = lanes_max(a.fade, b.fade);
    const lanes fade_of_large = lanes_min(a.fade, b.fade);
    lanes fade_change = fade_of_large - fade_of_small;
    const lanes_mask are_close = lanes_less(32.0 * gap, s);
    if (lanes_any(are_close)) {
        fade_change =
            lanes_select(are_close, fade_of_small * lanes_expm1(-k->slip.decay * gap), fade_change);
    }
    const lanes fading = lanes_fma(gap, fade_of_large, lanes_min(a.size, b.size) * fade_change);
    const lanes difference = lanes_fma(gap, s + k->slip.steady, k->slip.fading * fading);
    return (k->coefficient * s) * (s * difference);
}

AKQI_FORMULA(settling, follow_air, in_fluid, falling, settling);

#if defined(AKQI_BUILD_PLAIN)

static akqi_traits settling_traits(const double *parameter) {
    return (akqi_traits){.symmetric = true,
                         .kinked = true,
                         .degree = parameter[AKQI_MEAN_FREE_PATH] > 0 ? NAN : 4.0 / 3,
                         .growth = 4.0 / 3};
}

AKQI_ENTRY(settling, .parameters = {AKQI_HAS_GAS, AKQI_HAS(AKQI_DENSITY)},
           .traits = settling_traits);

#endif
