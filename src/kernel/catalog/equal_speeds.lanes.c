/* The edges on which two drops of different sizes fall equally fast, so that |V₁ - V₂| has a kink.
 *
 * There is one for each two of Beard's laws, and its function is negative where the larger drop is
 * the slower. To keep it continuous, a drop outside its law's range stands at the nearer end. A
 * zero with a drop held there is a line of one volume, which is among the kernel's breaks. */
#include "kernel/catalog/beard.h"

typedef beard constants;

/* For an edge between two laws, the speed by each. Within one law, the drop as it is held. */
typedef struct particle {
    lanes volume, as_smaller, as_larger;
    sphere held;
} particle;

#include "kernel/catalog/formula.h"

/* The sphere, or the first above this diameter if that is larger. */
LANES_INLINE sphere above(sphere one, double diameter) {
    return (sphere){lanes_max(one.volume, lanes_of(AKQI_JUST_ABOVE(AKQI_VOLUME_OF(diameter)))),
                    lanes_max(one.size, lanes_of(diameter / AKQI_DIAMETER_FACTOR)),
                    lanes_min(one.inverse, lanes_of(AKQI_DIAMETER_FACTOR / diameter))};
}

LANES_INLINE sphere in_first(sphere one) {
    return at_most(one, BEARD_SMALL);
}

LANES_INLINE sphere in_second(sphere one) {
    return at_most(above(one, BEARD_SMALL), BEARD_MEDIUM);
}

LANES_INLINE sphere in_third(sphere one) {
    return at_most(above(one, BEARD_MEDIUM), BEARD_LARGEST);
}

LANES_INLINE particle by_two_laws(const constants *k, sphere one, sphere as_smaller,
                                  sphere as_larger) {
    return (particle){.volume = one.volume,
                      .as_smaller = fall_speed(k, as_smaller),
                      .as_larger = fall_speed(k, as_larger)};
}

LANES_INLINE particle by_first_and_second(const constants *k, sphere one) {
    return by_two_laws(k, one, in_first(one), in_second(one));
}

LANES_INLINE particle by_first_and_third(const constants *k, sphere one) {
    return by_two_laws(k, one, in_first(one), in_third(one));
}

LANES_INLINE particle by_second_and_third(const constants *k, sphere one) {
    return by_two_laws(k, one, in_second(one), in_third(one));
}

LANES_INLINE lanes lead_of_larger(const constants *k, particle a, particle b) {
    (void)k;
    return lanes_select(lanes_less(a.volume, b.volume), b.as_larger - a.as_smaller,
                        a.as_larger - b.as_smaller);
}

LANES_INLINE particle by_second(const constants *k, sphere one) {
    (void)k;
    return (particle){.held = in_second(one)};
}

LANES_INLINE particle by_third(const constants *k, sphere one) {
    (void)k;
    return (particle){.held = in_third(one)};
}

LANES_INLINE lanes slope_of_second(const constants *k, particle a, particle b) {
    return slope_of_second_law(k, a.held, b.held);
}

/* (ln V₁ - ln V₂)/(Y₁ - Y₂), where ln V = Σ aᵢ Yⁱ - Y/2 + a constant. */
LANES_INLINE lanes slope_of_third(const constants *k, particle a, particle b) {
    const lanes y1 = lanes_log((k->bond * a.held.size) * a.held.size);
    const lanes y2 = lanes_log((k->bond * b.held.size) * b.held.size);
    return divided_difference(beard_a, BEARD_A_DEGREE, y1, y2) - lanes_of(0.5);
}

AKQI_EDGE(first_and_second, beard_of, by_first_and_second, lead_of_larger);
AKQI_EDGE(first_and_third, beard_of, by_first_and_third, lead_of_larger);
AKQI_EDGE(second_and_third, beard_of, by_second_and_third, lead_of_larger);
AKQI_EDGE(both_second, beard_of, by_second, slope_of_second);
AKQI_EDGE(both_third, beard_of, by_third, slope_of_third);
