/* Smooth functions of y = ln η, tabulated on one uniform grid. */
#ifndef AK_IDNS_CURVE_H
#define AK_IDNS_CURVE_H

/* η runs from 1e-12 to 100, with 20 nodes a decade. */
enum { NODES_A_DECADE = 20, LEAST_DECADE = -12, NODES = 14 * NODES_A_DECADE + 1 };

/* The distance between nodes, in y. */
#define STEP (2.30258509299404568402 / NODES_A_DECADE)

typedef struct curve {
    double at[NODES];
} curve;

/* η at a node. */
double node_eta(int node);

/* f(y + offset) at every node y, by polynomial interpolation. Off the grid f is continued as the
 * logarithm of a size distribution would be: straight in y below it, and straight in η above. */
curve shifted(const curve *f, double offset);

#endif
