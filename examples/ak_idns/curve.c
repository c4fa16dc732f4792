#include "curve.h"

#include <math.h>

/* The interpolating polynomial goes through this many nodes, half of them on each side. */
enum { STENCIL = 8 };

double node_eta(int node) {
    return pow(10, LEAST_DECADE + (double)node / NODES_A_DECADE);
}

static double continued(const curve *f, int node) {
    const int last = NODES - 1;
    if (node < 0) {
        return f->at[0] + node * (f->at[1] - f->at[0]);
    }
    if (node > last) {
        const double last_rise = f->at[last] - f->at[last - 1];
        return f->at[last] - last_rise * expm1((node - last) * STEP) / expm1(-STEP);
    }
    return f->at[node];
}

curve shifted(const curve *f, double offset) {
    /* The grid is uniform, so one set of Lagrange weights serves every node. */
    const int first = (int)floor(offset / STEP) - (STENCIL / 2 - 1);
    const double position = offset / STEP - first;
    double weight[STENCIL];
    for (int k = 0; k < STENCIL; k++) {
        weight[k] = 1;
        for (int other = 0; other < STENCIL; other++) {
            weight[k] *= other == k ? 1 : (position - other) / (k - other);
        }
    }
    double source[NODES + STENCIL - 1];
    for (int i = 0; i < NODES + STENCIL - 1; i++) {
        source[i] = continued(f, first + i);
    }
    curve result = {{0}};
    for (int k = 0; k < STENCIL; k++) {
        for (int i = 0; i < NODES; i++) {
            result.at[i] += weight[k] * source[i + k];
        }
    }
    return result;
}
