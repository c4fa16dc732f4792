/* Differential settling at Stokes's speed with slip: (π/4) s² |U₁ - U₂|.
 *
 * U is a multiple of a² C = a² + steady·a + fading·a·e^(-decay·a), where a = v^(1/3). The
 * difference is taken term by term, so that it keeps its digits next to the diagonal. */
#include <math.h>

#include "kernel/sphere.h"

#define GRAVITY 9.80665 /* m/s² */

typedef struct constants {
    slip slip;
    lanes coefficient;
} constants;

typedef struct particle {
    lanes volume, size, fade;
} particle;

#include "kernel/drive.h"

LANES_INLINE particle falling(const constants *k, lanes volume, int side) {
    (void)side;
    lanes inverse;
    const lanes size = lanes_cbrt(volume, &inverse);
    return (particle){volume, size, lanes_exp(-k->slip.decay * size)};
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

/* With f the diameter factor, (π/4) f⁴/18 = f/12. */
void AKQI_FOR_THIS_ISA(akqi_settling)(const double *parameter, const akqi_job *job) {
    const double excess = fabs(parameter[AKQI_DENSITY] - parameter[AKQI_FLUID_DENSITY]);
    const constants k = {.slip = slip_of(parameter[AKQI_MEAN_FREE_PATH]),
                         .coefficient = lanes_of(excess * (GRAVITY * AKQI_DIAMETER_FACTOR / 12) /
                                                 parameter[AKQI_VISCOSITY])};
    drive(k, job, falling, settling);
}
