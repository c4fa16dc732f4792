/* The error of one panel encloses the truth, wherever a singularity lies in it. */

#include "integrate/adaptive/panel.h"
#include "support/harness.h"

START_TEST(a_singularity_anywhere_is_seen) {
    static const size_t sizes[] = {8, 12, 16, 24, 32, 40, 48};
    static const double powers[] = {0, 0.1, 0.5, 1, 2, 3};
    akqi_cached_rule spare;
    const akqi_cached_rule *rule = NULL;
    ASSERT_OK(akqi_find_rule(AKQI_PANEL_RULE, sizes[_i], &spare, &rule));
    for (size_t k = 0; k < 2 * COUNT(powers); k++) {
        const double power = powers[k / 2];
        const double left = power > 0 && k % 2 == 1; /* one side of the place, or both */
        double worst = 0;
        for (int step = 0; step < 2000; step++) {
            const double place = (step + 0.5) / 2000;
            double samples[AKQI_SMALL_RULE_MAX];
            for (size_t i = 0; i < rule->size; i++) {
                const double x = rule->node[i] - place;
                samples[i] = (x > 0 ? 1 : left) * pow(fabs(x), power);
            }
            const akqi_estimate sum = AKQI_PICK_ISA(akqi_panel)->apply(rule, samples).estimate;
            const double truth =
                (pow(1 - place, power + 1) + left * pow(place, power + 1)) / (power + 1);
            worst = fmax(worst, (fabs(sum.value - truth) - 1e-15) / sum.error);
        }
        ASSERT_THAT(worst < 0.8, "for the power %g the error is %g of its estimate", power, worst);
    }
}
END_TEST

SUITE(panel, ON_BEST_ISA) {
    tcase_add_loop_test(tests, a_singularity_anywhere_is_seen, 0, 7);
}
