/* The kernel on the pairs of a run of nodes, as the quadrature of the collisions needs it. */
#ifndef AKQI_SPECTRUM_MATRIX_H
#define AKQI_SPECTRUM_MATRIX_H

#include <stdbool.h>

#include "akquad/kernel.h"
#include "spectrum/grid.h"

enum { AKQI_BLOCK = 8 }; /* rows that are stored together, for the vectors */

static inline int akqi_block_floor(int node) {
    return node - (node % AKQI_BLOCK + AKQI_BLOCK) % AKQI_BLOCK;
}

static inline int akqi_block_ceiling(int node) {
    return akqi_block_floor(node + AKQI_BLOCK - 1);
}

/* How the kernel becomes a matrix. The last two need a density that the nodes resolve. */
typedef enum akqi_sampling {
    AKQI_AT_NODES,      /* for a smooth kernel */
    AKQI_END_CORRECTED, /* for a kink on the diagonal: with Gregory's weights */
    AKQI_PROJECTED      /* for kinks and jumps anywhere: means with the interpolant's weights */
} akqi_sampling;

enum { AKQI_MOST_BLOCKS = AKQI_MOST_NODES / AKQI_BLOCK + 8 };

typedef struct akqi_matrix_plan {
    const akq_kernel *kernel;
    akqi_grid grid;
    akqi_sampling sampling;
    bool checks_symmetry;
    double jump_position; /* of a jump that lies midway between two nodes; infinite for none */
} akqi_matrix_plan;

/* Set the plan, and the rest to 0. */
typedef struct akqi_matrix {
    akqi_matrix_plan plan;
    size_t evals;
    int first, blocks; /* first is a multiple of AKQI_BLOCK */
    /* block[b][d * AKQI_BLOCK + k] is for the nodes i = first + b * AKQI_BLOCK + k and i - d, if
     * that is at least first. It is halved for d = 0, where each pair would count twice. */
    double *block[AKQI_MOST_BLOCKS];
} akqi_matrix;

/* Makes the matrix hold the nodes from `from` up to `to`, both multiples of AKQI_BLOCK and at most
 * AKQI_MOST_NODES apart. AKQ_EPROPERTY if the kernel is negative or not symmetric there. */
akq_status akqi_matrix_cover(akqi_matrix *matrix, int from, int to);

void akqi_matrix_free(akqi_matrix *matrix);

/* For nodes i ≥ j that it holds. */
static inline double akqi_matrix_at(const akqi_matrix *matrix, int i, int j) {
    const int row = i - matrix->first;
    return matrix->block[row / AKQI_BLOCK][(i - j) * AKQI_BLOCK + row % AKQI_BLOCK];
}

#endif
