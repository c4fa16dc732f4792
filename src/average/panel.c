#include "average/panel.h"

#include "rule/small.h"

akq_status akqi_make_panel_rule(size_t size, akqi_panel_rule *rule) {
    *rule = (akqi_panel_rule){.size = size};
    AKQI_TRY(akqi_small_lobatto(size, rule->node, rule->weight));
    for (size_t i = 0; i < size; i++) {
        const long double x = rule->node[i];
        rule->node[i] = (1 + rule->node[i]) / 2;
        rule->weight[i] /= 2;
        long double before = 1;
        long double legendre = x;
        for (size_t degree = 2; degree < size; degree++) {
            const long double next =
                ((2 * degree - 1) * x * legendre - (degree - 1) * before) / degree;
            before = legendre;
            legendre = next;
            if (degree + AKQI_NULL_RULES >= size) {
                /* Scaled to a mean square of 1 under the rule, which is inexact at the top. */
                const size_t norm = degree == size - 1 ? degree : 2 * degree + 1;
                rule->null[size - 1 - degree][i] =
                    (double)(rule->weight[i] * legendre * sqrtl(norm));
            }
        }
    }
    return AKQ_OK;
}
