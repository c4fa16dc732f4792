/* A field of random cells for a modal plan, and its rates by akq_collision_moment. */
#ifndef TESTS_SUPPORT_FIELD_H
#define TESTS_SUPPORT_FIELD_H

#include "support/harness.h"

enum { MOST_CELLS = 256, MOST_FIELD_MODES = 3, MOST_FIELD_ORDERS = 4 };

typedef struct mode_range {
    akq_dist family;
    double size[2], width[2]; /* the least and the most */
} mode_range;

/* With `has_air` the conditions are the temperature and the pressure, of the troposphere. */
typedef struct field {
    akq_kernel *kernel;
    akq_modal *plan;
    size_t modes, orders, cells;
    mode_range range[MOST_FIELD_MODES];
    double order[MOST_FIELD_ORDERS];
    bool has_air, has_densities;
    uint64_t seed;
    double condition[2 * MOST_CELLS], size[MOST_FIELD_MODES * MOST_CELLS],
        width[MOST_FIELD_MODES * MOST_CELLS], density[MOST_FIELD_MODES * MOST_CELLS];
    double rate[MOST_FIELD_ORDERS * MOST_FIELD_MODES * MOST_FIELD_MODES * MOST_CELLS];
} field;

/* Two modes with the orders 0, 2/3 and 1: lognormal ones of an aerosol, or gamma ones of cloud and
 * rain. The field takes the kernel, and has air and densities if the kernel can. */
void set_aerosol(field *f, akq_kernel *kernel);
void set_cloud(field *f, akq_kernel *kernel);

void make_plan(field *f);
void draw_cells(field *f, size_t cells);
akq_status run_field(field *f);
akq_status tune_field(field *f, double rtol, double *error);

static inline double *rate_of(field *f, size_t k, size_t i, size_t j) {
    return &f->rate[((k * f->modes + i) * f->modes + j) * f->cells];
}

/* The worst relative error of the rates that the field holds for one cell, against moments that are
 * good to rtol. */
double cell_error(field *f, size_t c, double rtol);

/* Runs the field, and gives the worst of its cells. */
double field_error(field *f, double rtol);

#define ASSERT_BELOW(error, limit)                                                                 \
    do {                                                                                           \
        const double seen = (error);                                                               \
        ASSERT_THAT(seen <= (limit), "the error is %g, above %g", seen, limit);                    \
    } while (0)

void free_field(field *f);

#endif
