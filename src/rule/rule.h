/* The inside of a rule, for the sums that use it. */
#ifndef AKQI_RULE_RULE_H
#define AKQI_RULE_RULE_H

#include <stdbool.h>

#include "akquad/rule.h"
#include "rule/scaled.h"

struct akq_rule {
    size_t n;
    bool is_laguerre;
    double *nodes, *weights, *log_weights, *scaled_weights;
    akqi_scaled full_weights[]; /* never rounded to 0 or infinity; the arrays above follow */
};

#endif
