/* The loops that turn a per-particle step and a per-pair step into a formula.
 *
 * The including file first defines two structs with members of type `lanes` only: `constants`, for
 * what depends on the parameters alone, and `particle`. The steps inline into the loops. */
#ifndef AKQI_KERNEL_DRIVE_H
#define AKQI_KERNEL_DRIVE_H

#include "kernel/catalog.h"
#include "simd/lanes.h"

/* `side` is 0 for v and 1 for w. */
typedef particle particle_step(const constants *k, lanes volume, int side);

/* Written so that swapping equal sides changes no bit. */
typedef lanes pair_step(const constants *k, particle a, particle b);

enum { FIELDS = sizeof(particle) / sizeof(lanes), COLUMNS = 256 };

typedef union stored_particle {
    particle whole;
    lanes field[FIELDS];
} stored_particle;

LANES_INLINE particle one_in_every_lane(const stored_particle *several, size_t lane) {
    stored_particle one;
#pragma GCC unroll 8
    for (size_t i = 0; i < FIELDS; i++) {
        one.field[i] = lanes_spread(&several->field[i], lane);
    }
    return one.whole;
}

LANES_INLINE void put(double *beta, size_t room, bool add, lanes value) {
    if (add) {
        value += lanes_load_some(beta, room);
    }
    lanes_store_some(beta, room, value);
}

LANES_INLINE size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

LANES_INLINE void drive_pairs(const constants *k, const akqi_job *job, lanes factor,
                              particle_step *each, pair_step *both) {
    for (size_t i = 0; i < job->n; i += LANES) {
        const size_t room = job->n - i;
        const particle a = each(k, lanes_load_some(job->v + i, room), 0);
        const particle b = each(k, lanes_load_some(job->w + i, room), 1);
        put(job->beta + i, room, job->add, factor * both(k, a, b));
    }
}

/* The columns from `first` on, as many as stay in the cache, against every row. */
LANES_INLINE void drive_columns(const constants *k, const akqi_job *job, lanes factor, size_t first,
                                particle_step *each, pair_step *both) {
    const size_t width = smaller(job->m - first, COLUMNS);
    const bool add = job->add;
    stored_particle columns[COLUMNS / LANES];
    for (size_t j = 0; j < width; j += LANES) {
        columns[j / LANES].whole = each(k, lanes_load_some(job->w + first + j, width - j), 1);
    }
    const size_t height = job->layout == AKQI_UPPER ? first + width : job->n;
    for (size_t top = 0; top < height; top += LANES) {
        const bool is_a_column = job->layout != AKQI_GRID && top >= first && top < first + width;
        stored_particle own;
        const stored_particle *rows = &own;
        if (is_a_column) {
            rows = &columns[(top - first) / LANES];
        } else {
            own.whole = each(k, lanes_load_some(job->v + top, height - top), 0);
        }
        const size_t start = job->layout == AKQI_UPPER && is_a_column ? top - first : 0;
        for (size_t lane = 0; lane < smaller(height - top, LANES); lane++) {
            const particle row = one_in_every_lane(rows, lane);
            double *beta = job->beta + (top + lane) * job->m + first;
            for (size_t j = start; j < width; j += LANES) {
                put(beta + j, width - j, add, factor * both(k, row, columns[j / LANES].whole));
            }
        }
    }
}

LANES_INLINE void drive(constants k, const akqi_job *job, particle_step *each, pair_step *both) {
    const lanes factor = lanes_of(job->scale) * job->factor;
    if (job->layout == AKQI_PAIRS) {
        drive_pairs(&k, job, factor, each, both);
        return;
    }
    for (size_t first = 0; first < job->m; first += COLUMNS) {
        drive_columns(&k, job, factor, first, each, both);
    }
}

#endif
