/* The polynomial of change.h on the vector path. */
#ifndef AKQI_MODAL_CHANGE_LANES_H
#define AKQI_MODAL_CHANGE_LANES_H

#include "modal/change.h"
#include "simd/lanes.h"

/* Up to this degree, which serves down to 1e-4, the loop over the coefficients is unrolled. */
enum { SHORT_DEGREE = 3 };

typedef struct change_lanes {
    size_t degree;
    lanes coefficient[AKQI_MOST_CHANGE_DEGREE + 1];
} change_lanes;

LANES_INLINE void spread_change(const akqi_change_polynomial *fit, change_lanes *change) {
    change->degree = fit->degree > SHORT_DEGREE ? fit->degree : SHORT_DEGREE;
    for (size_t power = 0; power <= change->degree; power++) {
        change->coefficient[power] = lanes_of(fit->coefficient[power]);
    }
}

/* P at t = 1/2 + u. */
LANES_INLINE lanes change_at(const change_lanes *change, lanes u) {
    lanes value = change->coefficient[change->degree];
    for (size_t power = change->degree; power > SHORT_DEGREE; power--) {
        value = lanes_fma(value, u, change->coefficient[power - 1]);
    }
#pragma GCC unroll 4
    for (size_t power = SHORT_DEGREE; power > 0; power--) {
        value = lanes_fma(value, u, change->coefficient[power - 1]);
    }
    return value;
}

/* A volume in any unit, its inverse, and its power k in any unit. */
typedef struct powers {
    lanes volume, inverse, power;
} powers;

/* (v + w)^k - w^k, or with `is_net`, that less v^k. No difference in it cancels for v ≪ w. */
LANES_INLINE lanes change_of(const change_lanes *change, powers v, powers w, bool is_net) {
    const lanes t = lanes_min(v.volume * w.inverse, w.volume * v.inverse);
    const lanes larger = lanes_max(v.power, w.power);
    const lanes rest = is_net ? lanes_of(0) - lanes_min(v.power, w.power) : larger - w.power;
    return lanes_fma(larger * t, change_at(change, t - lanes_of(0.5)), rest);
}

#endif
