/* The nodes of a mode with a cell in each lane, for the families that have a closed form for them.
 * A modal plan takes the nodes of any other family cell by cell, through distribution.h. */
#ifndef AKQI_DISTRIBUTION_CELLS_H
#define AKQI_DISTRIBUTION_CELLS_H

#include "akquad/distribution.h"
#include "simd/isa.h"

/* A Gauss rule for the standard normal density. It is symmetric, and its nodes ascend. */
typedef struct akqi_normal_points {
    size_t n;
    const double *z, *weight;
} akqi_normal_points;

/* Each `void *` is an array of one build's lanes. */
typedef struct akqi_cell_nodes {
    /* Turns the first two arguments of the constructor into what `place` takes, in their place. */
    void (*prepare)(void *arguments);

    /* The rule for v^tilt times the density: its nodes, as spheres of simd/sphere.h, and weights
     * that hold the factor v^-tilt, so that they integrate against the density itself. */
    void (*place)(const void *prepared, const akqi_normal_points *rule, double tilt, void *spheres,
                  void *weights);
} akqi_cell_nodes;

typedef struct akqi_cell_family {
    const akqi_cell_nodes *nodes[AKQI_BUILDS];
    /* The first argument that gives this cube root of the volume, and the range of the second for
     * which a Gauss-Hermite rule can serve. */
    double size_per_root, least_width, most_width;
} akqi_cell_family;

/* NULL if the family of a valid distribution has none. */
const akqi_cell_family *akqi_cell_family_of(const akq_dist *f);

#endif
