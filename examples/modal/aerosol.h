/* Coagulation of two lognormal modes in each of many cells: the part that a model would lift. SI
 * units. */
#ifndef MODAL_AEROSOL_H
#define MODAL_AEROSOL_H

#include <akquad.h>

enum { AITKEN, ACCUMULATION, MODES };

/* The moments Σ v^k over a cubic metre, for k = 0, 2/3 and 1. */
enum { NUMBER, SURFACE, VOLUME, MOMENTS };

/* The most cells of one call. */
enum { CHUNK = 16 };

typedef struct aerosol {
    double moment[MODES][MOMENTS];
} aerosol;

typedef struct cell {
    double temperature, pressure;
    aerosol particles;
} cell;

/* The moments of a lognormal mode with this many particles a cubic metre. */
akq_status set_mode(double moment[MOMENTS], double number, double median_diameter, double sigma_g);

/* A plan for Brownian coagulation in the troposphere. Release it with akq_modal_free, also after a
 * failure. */
akq_status plan_coagulation(double particle_density, akq_modal **plan);

/* Advances up to CHUNK cells by dt seconds. Threads may share the plan. It allocates nothing, and a
 * failure leaves the cells as they were. */
akq_status coagulate(const akq_modal *plan, cell *cells, size_t count, double dt);

#endif
