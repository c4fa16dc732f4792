/* The edge on which two drops of different sizes fall equally fast, so that |V₁ - V₂| has a kink.
 *
 * Its function is negative where the larger drop is the slower. That happens across each of V's two
 * jumps, if it is downward, and around V's maximum. Each place has a continuous function, in which
 * a drop outside a law's range stands at the nearer end, and the edge's is the least of the three.
 * With a drop held at an end, a zero is a line of one volume, which is one of the kernel's breaks.
 */
#include "kernel/catalog/beard.h"

typedef beard constants;

typedef struct particle {
    lanes volume;
    lanes small, medium, large; /* the speed by each law */
    lanes y;
} particle;

#include "kernel/catalog/formula.h"

#if !defined(AKQI_BUILD_SINGLE)

/* The sphere, or the first above this diameter if that is larger. */
LANES_INLINE sphere above(sphere one, double diameter) {
    return (sphere){lanes_max(one.volume, lanes_of(AKQI_JUST_ABOVE(AKQI_VOLUME_OF(diameter)))),
                    lanes_max(one.size, lanes_of(diameter / AKQI_DIAMETER_FACTOR)),
                    lanes_min(one.inverse, lanes_of(AKQI_DIAMETER_FACTOR / diameter))};
}

LANES_INLINE particle by_each_law(const constants *k, sphere one) {
    const sphere large = at_most(above(one, BEARD_MEDIUM), BEARD_LARGEST);
    return (particle){.volume = one.volume,
                      .small = fall_speed(k, at_most(one, BEARD_SMALL)),
                      .medium = fall_speed(k, at_most(above(one, BEARD_SMALL), BEARD_MEDIUM)),
                      .large = fall_speed(k, large),
                      .y = lanes_log((k->bond * large.size) * large.size)};
}

/* (ln V₁ - ln V₂)/(Y₁ - Y₂) in the third law, where ln V = Σ aᵢ Yⁱ - Y/2 + a constant. Synthetic
 * division gives it without cancellation, also on the diagonal. */
LANES_INLINE lanes slope_between(lanes y1, lanes y2) {
    lanes quotient = lanes_of(0);
    lanes remainder = lanes_of(0);
#pragma GCC unroll 8
    for (int i = BEARD_A_DEGREE; i > 0; i--) {
        remainder = lanes_fma(remainder, y1, lanes_of(beard_a[i]));
        quotient = lanes_fma(quotient, y2, remainder);
    }
    return quotient - 0.5;
}

LANES_INLINE lanes lead_of_larger(const constants *k, particle a, particle b) {
    (void)k;
    const lanes_mask is_b_larger = lanes_less(a.volume, b.volume);
    const lanes first = lanes_select(is_b_larger, b.medium - a.small, a.medium - b.small);
    const lanes second = lanes_select(is_b_larger, b.large - a.medium, a.large - b.medium);
    return lanes_min(lanes_min(first, second),
                     slope_between(lanes_min(a.y, b.y), lanes_max(a.y, b.y)));
}

#endif

AKQI_EDGE(equal_speeds, beard_of, by_each_law, lead_of_larger);
