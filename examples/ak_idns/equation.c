#include "equation.h"

#include <math.h>

#include "distribution.h"

/* The distance between splits, in z = ln(t / (1 - t)). */
#define SPLIT_STEP 0.35

static akq_status set_up_loss(equation *eq, const akq_kernel *kernel) {
    double eta[NODES];
    for (int i = 0; i < NODES; i++) {
        eta[i] = node_eta(i);
    }
    return akq_kernel_matrix(kernel, NODES, eta, NODES, eta, eq->beta);
}

/* The gain's integrand is even in z, so the midpoint rule over z < 0 supplies the factor ½. */
static akq_status set_up_gain(equation *eq, const akq_kernel *kernel) {
    for (int k = 0; k < SPLITS; k++) {
        const double small = 1 / (1 + exp((k + 0.5) * SPLIT_STEP));
        const double large = 1 - small;
        double beta = 0;
        const akq_status status = akq_kernel_eval(kernel, 1, &small, &large, &beta);
        if (status != AKQ_OK) {
            return status;
        }
        eq->log_small[k] = log(small);
        eq->log_large[k] = log1p(-small);
        eq->log_split_weight[k] = log(beta * small * large * SPLIT_STEP);
    }
    return AKQ_OK;
}

/* Gauss-Legendre in the root of the offset, which crowds the points where the integrand is steep.
 */
static akq_status set_up_cell(equation *eq) {
    akq_rule *rule = NULL;
    const akq_status status = akq_rule_legendre(CELL_POINTS, &rule);
    for (int k = 0; status == AKQ_OK && k < CELL_POINTS; k++) {
        const double root = (1 + akq_rule_nodes(rule)[k]) / 2;
        eq->cell_offset[k] = STEP * root * root;
        eq->cell_weight[k] = STEP * root * akq_rule_weights(rule)[k];
    }
    akq_rule_free(rule);
    return status;
}

akq_status set_up_equation(equation *eq, const akq_kernel *kernel, double q) {
    eq->q = q;
    akq_status status = set_up_loss(eq, kernel);
    if (status == AKQ_OK) {
        status = set_up_gain(eq, kernel);
    }
    return status == AKQ_OK ? set_up_cell(eq) : status;
}

static curve loss_rate(const equation *eq, const curve *log_psi) {
    const curve count = node_counts(log_psi);
    curve loss = {{0}};
    for (int j = 0; j < NODES; j++) {
        for (int i = 0; i < NODES; i++) {
            loss.at[i] += eq->beta[j * NODES + i] * count.at[j];
        }
    }
    return loss;
}

static double half_mean(const curve *loss, const curve *log_psi) {
    const curve count = node_counts(log_psi);
    double sum = 0;
    for (int i = 0; i < NODES; i++) {
        sum += count.at[i] * loss->at[i];
    }
    return sum / 2;
}

double rate_constant(const equation *eq, const curve *log_psi) {
    const curve loss = loss_rate(eq, log_psi);
    return half_mean(&loss, log_psi);
}

/* A sum of exponentials, e^scale · factor, whose terms may lie far outside a double's range. */
typedef struct exp_sum {
    double scale, factor;
} exp_sum;

static const exp_sum empty_sum = {-INFINITY, 0};

static void add_exp(exp_sum *sum, double exponent) {
    if (exponent > sum->scale) {
        sum->factor = 1 + sum->factor * exp(sum->scale - exponent);
        sum->scale = exponent;
    } else if (exponent > sum->scale - 40) {
        sum->factor += exp(exponent - sum->scale);
    }
}

static double log_of(const exp_sum *sum) {
    return sum->scale + log(sum->factor);
}

/* ln(G / c), where G(η) = η^(1+q) ½ ∫ β(t, 1 - t) ψ(t η) ψ((1 - t) η) dt by homogeneity. */
static curve log_source(const equation *eq, const curve *log_psi, double c) {
    exp_sum sum[NODES];
    for (int i = 0; i < NODES; i++) {
        sum[i] = empty_sum;
    }
    for (int k = 0; k < SPLITS; k++) {
        const curve small = shifted(log_psi, eq->log_small[k]);
        const curve large = shifted(log_psi, eq->log_large[k]);
        for (int i = 0; i < NODES; i++) {
            add_exp(&sum[i], eq->log_split_weight[k] + small.at[i] + large.at[i]);
        }
    }
    curve source;
    for (int i = 0; i < NODES; i++) {
        source.at[i] = (1 + eq->q) * log(node_eta(i)) + log_of(&sum[i]) - log(c);
    }
    return source;
}

/* Λ(y) = ∫ (L/c - 2) dy, from 0 at the last node. */
static curve log_integrating_factor(const equation *eq, const curve *loss, double c) {
    curve rise = {{0}};
    for (int k = 0; k < CELL_POINTS; k++) {
        const curve inside = shifted(loss, eq->cell_offset[k]);
        for (int i = 0; i < NODES; i++) {
            rise.at[i] += eq->cell_weight[k] * (inside.at[i] / c - 2);
        }
    }
    curve lambda = {{0}};
    for (int i = NODES - 2; i >= 0; i--) {
        lambda.at[i] = lambda.at[i + 1] - rise.at[i];
    }
    return lambda;
}

/* In y = ln η the equation is dψ/dy = (L/c - 2) ψ - G/c, and its solution that vanishes for large
 * η is ψ(y) = e^Λ(y) ∫_y^∞ e^-Λ G/c dy'. Every term is positive, so nothing cancels. */
curve iterate(const equation *eq, const curve *log_psi) {
    const curve loss = loss_rate(eq, log_psi);
    const double c = half_mean(&loss, log_psi);
    const curve lambda = log_integrating_factor(eq, &loss, c);
    curve log_integrand = log_source(eq, log_psi, c);
    for (int i = 0; i < NODES; i++) {
        log_integrand.at[i] -= lambda.at[i];
    }
    curve inside[CELL_POINTS];
    for (int k = 0; k < CELL_POINTS; k++) {
        inside[k] = shifted(&log_integrand, eq->cell_offset[k]);
    }
    curve next;
    exp_sum integral = empty_sum;
    for (int i = NODES - 1; i >= 0; i--) {
        for (int k = 0; k < CELL_POINTS; k++) {
            add_exp(&integral, log(eq->cell_weight[k]) + inside[k].at[i]);
        }
        next.at[i] = lambda.at[i] + log_of(&integral);
    }
    return next;
}
