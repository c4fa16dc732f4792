/* Coagulation of two lognormal modes in one cell: the part that a model would lift. SI units. */
#ifndef MODAL_AEROSOL_H
#define MODAL_AEROSOL_H

#include <akquad.h>

enum { AITKEN, ACCUMULATION, MODES };

/* The moments Σ v^k over a cubic metre, for k = 0, 2/3 and 1. */
enum { NUMBER, SURFACE, VOLUME, MOMENTS };

typedef struct aerosol {
    double moment[MODES][MOMENTS];
} aerosol;

typedef struct cell {
    double temperature, pressure;
    aerosol particles;
} cell;

/* The moments of a lognormal mode with this many particles a cubic metre. */
akq_status set_mode(double moment[MOMENTS], double number, double median_diameter, double sigma_g);

/* Advances a cell by dt seconds. It sets the kernel's temperature and pressure, so no other thread
 * may use that kernel meanwhile. It allocates nothing. A failure leaves the cell as it was. */
akq_status coagulate(cell *here, akq_kernel *kernel, double dt);

#endif
