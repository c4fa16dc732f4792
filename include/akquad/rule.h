/**
 * @file rule.h
 * @brief Gauss rules by the Golub-Welsch method.
 *
 * Nodes are good to 1e-14 relative, and every weight that a double can hold to 1e-12 relative.
 * A rule takes time of order n² and memory of order n to build. It never changes afterwards, so
 * build it once and share it between threads.
 */
#ifndef AKQUAD_RULE_H
#define AKQUAD_RULE_H

#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The most points that a rule may have. */
#define AKQ_MAX_POINTS 20000

/** Nodes and weights. The caller owns it, and releases it with akq_rule_free(). */
typedef struct akq_rule akq_rule;

/**
 * The Gauss-Laguerre rule, for the weight function x^alpha e^(-x) on (0, ∞).
 * @param n The number of points, 1 to #AKQ_MAX_POINTS.
 * @param alpha The exponent, above -1 and at most 1e4. The paper's rule has 0.
 * @param[out] rule The new rule.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM or #AKQ_ELAPACK.
 */
AKQ_API akq_status akq_rule_laguerre(size_t n, double alpha, akq_rule **rule);

/**
 * The Gauss-Hermite rule, for the weight function e^(-x²) on the real line.
 * @param n The number of points, 1 to #AKQ_MAX_POINTS.
 * @param[out] rule The new rule.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM or #AKQ_ELAPACK.
 */
AKQ_API akq_status akq_rule_hermite(size_t n, akq_rule **rule);

/**
 * The Gauss-Legendre rule, for the weight function 1 on [-1, 1].
 * @param n The number of points, 1 to #AKQ_MAX_POINTS.
 * @param[out] rule The new rule.
 * @return #AKQ_OK, #AKQ_EINVAL, #AKQ_ENOMEM or #AKQ_ELAPACK.
 */
AKQ_API akq_status akq_rule_legendre(size_t n, akq_rule **rule);

/**
 * The number of points, which is the length of each of the rule's arrays.
 * @param rule A rule.
 * @return The number, or 0 for NULL.
 */
AKQ_API size_t akq_rule_size(const akq_rule *rule);

/**
 * The nodes, ascending.
 * @param rule A rule.
 * @return An array that lives as long as the rule, or NULL for NULL.
 */
AKQ_API const double *akq_rule_nodes(const akq_rule *rule);

/**
 * The weights. Those beyond the range of a double are 0 or infinity, never NaN.
 * @param rule A rule.
 * @return An array that lives as long as the rule, or NULL for NULL.
 */
AKQ_API const double *akq_rule_weights(const akq_rule *rule);

/**
 * The natural logarithms of the weights, which are always finite.
 * @param rule A rule.
 * @return An array that lives as long as the rule, or NULL for NULL.
 */
AKQ_API const double *akq_rule_log_weights(const akq_rule *rule);

/**
 * The weights without their exponential: w e^x for Laguerre, w e^(x²) for Hermite, w for Legendre.
 * With a large alpha, those beyond the range of a double are infinity.
 * @param rule A rule.
 * @return An array that lives as long as the rule, or NULL for NULL.
 */
AKQ_API const double *akq_rule_scaled_weights(const akq_rule *rule);

/**
 * Releases a rule and its arrays.
 * @param rule A rule, or NULL.
 */
AKQ_API void akq_rule_free(akq_rule *rule);

#ifdef __cplusplus
}
#endif

#endif
