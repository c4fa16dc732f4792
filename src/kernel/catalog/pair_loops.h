/* The loops of formula.h in which the lanes hold several pairs, at one set of parameters. */
#ifndef AKQI_KERNEL_CATALOG_PAIR_LOOPS_H
#define AKQI_KERNEL_CATALOG_PAIR_LOOPS_H

/* The particles of this many columns stay in the first-level cache. */
enum { COLUMNS = 256 };

typedef union stored_particle {
    particle whole;
    lanes field[FIELDS];
} stored_particle;

/* The constants for v and for w, and the factor on every value. */
typedef struct pair_setup {
    constants v, w;
    lanes factor;
} pair_setup;

LANES_INLINE particle one_in_every_lane(const stored_particle *several, size_t lane) {
    stored_particle one;
#pragma GCC unroll 16
    for (size_t i = 0; i < FIELDS; i++) {
        one.field[i] = lanes_spread(&several->field[i], lane);
    }
    return one.whole;
}

LANES_INLINE void put(double *beta, size_t room, akqi_operation operation, lanes value) {
    if (operation != AKQI_REPLACE) {
        const lanes old = lanes_load_some(beta, room);
        value = operation == AKQI_ADD ? old + value : old * value;
    }
    lanes_store_some(beta, room, value);
}

LANES_INLINE size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

LANES_INLINE void evaluate_list(const pair_setup *k, const akqi_job *job, particle_step *each,
                                pair_step *both) {
    for (size_t i = 0; i < job->n; i += LANES) {
        const size_t room = job->n - i;
        const particle a = each(&k->v, sphere_of(lanes_load_some(job->v + i, room)));
        const particle b = each(&k->w, sphere_of(lanes_load_some(job->w + i, room)));
        put(job->beta + i, room, job->operation, k->factor * both(&k->v, a, b));
    }
}

/* The columns from `first` on, as many as stay in the cache, against every row. */
LANES_INLINE void evaluate_columns(const pair_setup *k, const akqi_job *job, size_t first,
                                   particle_step *each, pair_step *both) {
    const size_t width = smaller(job->m - first, COLUMNS);
    const akqi_operation operation = job->operation;
    stored_particle columns[COLUMNS / LANES];
    for (size_t j = 0; j < width; j += LANES) {
        columns[j / LANES].whole =
            each(&k->w, sphere_of(lanes_load_some(job->w + first + j, width - j)));
    }
    const size_t height = job->layout == AKQI_UPPER ? first + width : job->n;
    for (size_t top = 0; top < height; top += LANES) {
        const bool is_a_column = job->layout != AKQI_GRID && top >= first && top < first + width;
        stored_particle own;
        const stored_particle *rows = &own;
        if (is_a_column) {
            rows = &columns[(top - first) / LANES];
        } else {
            own.whole = each(&k->v, sphere_of(lanes_load_some(job->v + top, height - top)));
        }
        const size_t start = job->layout == AKQI_UPPER && is_a_column ? top - first : 0;
        for (size_t lane = 0; lane < smaller(height - top, LANES); lane++) {
            const particle row = one_in_every_lane(rows, lane);
            double *beta = job->beta + (top + lane) * job->m + first;
            for (size_t j = start; j < width; j += LANES) {
                const lanes value = both(&k->v, row, columns[j / LANES].whole);
                put(beta + j, width - j, operation, k->factor * value);
            }
        }
    }
}

LANES_INLINE void evaluate_job(const double *parameter, const akqi_job *job,
                               constants_step *prepare, particle_step *each, pair_step *both) {
    lanes spread[AKQI_SLOTS];
#pragma GCC unroll 16
    for (size_t slot = 0; slot < AKQI_SLOTS; slot++) {
        spread[slot] = lanes_of(parameter[slot]);
    }
    pair_setup k = {.v = prepare(spread), .factor = lanes_of(job->scale) * job->factor};
    spread[AKQI_DENSITY] = spread[AKQI_DENSITY_W];
    k.w = prepare(spread);
    if (job->layout == AKQI_PAIRS) {
        evaluate_list(&k, job, each, both);
        return;
    }
    for (size_t first = 0; first < job->m; first += COLUMNS) {
        evaluate_columns(&k, job, first, each, both);
    }
}

#endif
