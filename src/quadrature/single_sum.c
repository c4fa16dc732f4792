/* The sum of Eq. 12. */
#include "akquad/quadrature.h"

#include "core/environment.h"
#include "core/status.h"
#include "quadrature/tally.h"
#include "rule/rule.h"

/* Walks from the heaviest node until no finite value could count. */
static void add_side(akqi_tally *tally, const akq_rule *rule, akq_fn *f, void *data,
                     ptrdiff_t first, ptrdiff_t direction) {
    for (ptrdiff_t i = first; i >= 0 && (size_t)i < rule->n; i += direction) {
        if (rule->log_weights[i] < akqi_least_log_weight(tally->unit)) {
            return;
        }
        akqi_tally_add(tally, rule->full_weights[i], f(rule->nodes[i], data), rule->nodes[i], 0);
    }
}

akq_status akq_quad1(const akq_rule *rule, akq_fn *f, void *data, double *sum) {
    AKQI_REQUIRE_POINTER(sum);
    *sum = NAN;
    AKQI_REQUIRE_POINTER(rule);
    AKQI_REQUIRE_POINTER(f);

    const ptrdiff_t heaviest = (ptrdiff_t)rule->heaviest;
    akqi_tally tally = akqi_tally_start(rule->full_weights[heaviest].exponent);
    akqi_environment host;
    akqi_enter(&host);
    add_side(&tally, rule, f, data, heaviest, 1);
    add_side(&tally, rule, f, data, heaviest - 1, -1);
    akqi_leave(&host);

    const akqi_flaw *flaw = akqi_tally_flaw(&tally);
    if (flaw != NULL) {
        return AKQI_FAIL(AKQ_ENONFINITE, "f gave %s at x = %.17g",
                         isnan(flaw->value) ? "NaN" : "infinity", flaw->x);
    }
    return akqi_tally_result(&tally, sum);
}
