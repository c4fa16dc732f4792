/* The edges on which two drops of different sizes fall equally fast, so that |V₁ - V₂| has a kink.
 *
 * There is one for each two of Beard's laws, and its function is negative where the larger drop is
 * the slower. To keep it continuous, a drop outside its law's range stands at the nearer end. A
 * zero with a drop held there is a line of one volume, which is among the kernel's breaks. */
#include <float.h>

#include "kernel/catalog/beard.h"

typedef beard constants;

/* An edge pays only for the members that it reads. */
typedef struct particle {
    lanes volume;
    lanes speed[3]; /* by each law */
    sphere in_second;
    lanes y;
} particle;

#include "kernel/catalog/formula.h"

/* Each function is a pure number, and level from here up, so that no integrator searches its dips
 * for a zero. Tuned for speed; any positive value gives the same edges. */
#define LEVEL 0.01

/* The sphere, or the first above this diameter if that is larger. */
LANES_INLINE sphere above(sphere one, double diameter) {
    return (sphere){lanes_max(one.volume, lanes_of(AKQI_JUST_ABOVE(AKQI_VOLUME_OF(diameter)))),
                    lanes_max(one.size, lanes_of(diameter / AKQI_DIAMETER_FACTOR)),
                    lanes_min(one.inverse, lanes_of(AKQI_DIAMETER_FACTOR / diameter))};
}

LANES_INLINE particle by_each_law(const constants *k, sphere one) {
    const sphere second = at_most(above(one, BEARD_SMALL), BEARD_MEDIUM);
    const sphere third = at_most(above(one, BEARD_MEDIUM), BEARD_LARGEST);
    return (particle){.volume = one.volume,
                      .speed = {fall_speed(k, at_most(one, BEARD_SMALL)), fall_speed(k, second),
                                fall_speed(k, third)},
                      .in_second = second,
                      .y = lanes_log((k->bond * third.size) * third.size)};
}

/* Both speeds may have underflowed. */
LANES_INLINE lanes lead_of_larger(particle a, particle b, int law_of_smaller, int law_of_larger) {
    const lanes_mask is_b_larger = lanes_less(a.volume, b.volume);
    const lanes smaller =
        lanes_select(is_b_larger, a.speed[law_of_smaller], b.speed[law_of_smaller]);
    const lanes larger = lanes_select(is_b_larger, b.speed[law_of_larger], a.speed[law_of_larger]);
    return lanes_min((larger - smaller) / (larger + smaller + lanes_of(DBL_MIN)), lanes_of(LEVEL));
}

LANES_INLINE lanes first_and_second(const constants *k, particle a, particle b) {
    (void)k;
    return lead_of_larger(a, b, 0, 1);
}

LANES_INLINE lanes first_and_third(const constants *k, particle a, particle b) {
    (void)k;
    return lead_of_larger(a, b, 0, 2);
}

LANES_INLINE lanes second_and_third(const constants *k, particle a, particle b) {
    (void)k;
    return lead_of_larger(a, b, 1, 2);
}

LANES_INLINE lanes both_second(const constants *k, particle a, particle b) {
    return lanes_min(slope_of_second_law(k, a.in_second, b.in_second), lanes_of(LEVEL));
}

/* (ln V₁ - ln V₂)/(Y₁ - Y₂), where ln V = Σ aᵢ Yⁱ - Y/2 + a constant. */
LANES_INLINE lanes both_third(const constants *k, particle a, particle b) {
    (void)k;
    return lanes_min(divided_difference(beard_a, BEARD_A_DEGREE, a.y, b.y) - lanes_of(0.5),
                     lanes_of(LEVEL));
}

/* For water in air only these three exist, and no two are negative at one place. An integrator
 * follows them in half the time as one edge. */
LANES_INLINE lanes usual_three(const constants *k, particle a, particle b) {
    return lanes_min(lanes_min(first_and_second(k, a, b), second_and_third(k, a, b)),
                     both_third(k, a, b));
}

AKQI_EDGE(first_and_second, beard_of, by_each_law, first_and_second);
AKQI_EDGE(first_and_third, beard_of, by_each_law, first_and_third);
AKQI_EDGE(second_and_third, beard_of, by_each_law, second_and_third);
AKQI_EDGE(both_second, beard_of, by_each_law, both_second);
AKQI_EDGE(both_third, beard_of, by_each_law, both_third);
AKQI_EDGE(usual_three, beard_of, by_each_law, usual_three);
