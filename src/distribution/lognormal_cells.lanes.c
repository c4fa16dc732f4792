/* The nodes of a lognormal mode with a cell in each lane. With s = ln σg, a tilt t moves the normal
 * density of ln a = ln(v)/3 by 3 t s², and leaves the weights a factor e^(-3 t s z - 4.5 t² s²). */
#include "distribution/cells.h"
#include "distribution/family.h"
#include "simd/sphere.h"

enum { MEDIAN, SPREAD };

static void prepare(void *arguments) {
    lanes *mode = arguments;
    mode[MEDIAN] *= lanes_of(1 / AKQI_DIAMETER_FACTOR);
    mode[SPREAD] = lanes_log(mode[SPREAD]);
}

LANES_INLINE sphere sphere_of_size(lanes size, lanes inverse) {
    return (sphere){size * size * size, size, inverse};
}

/* The nodes at z and -z take one exponential and its inverse, and so do their weights for the tilt
 * of the surface. */
static void place(const void *prepared, const akqi_normal_points *rule, double tilt, void *spheres,
                  void *weights) {
    const lanes *mode = prepared;
    const akqi_normal_points points = *rule;
    sphere *node = spheres;
    lanes *weight = weights;
    const lanes spread = mode[SPREAD];
    const lanes slope = lanes_of(3 * tilt) * spread;
    lanes centre = mode[MEDIAN];
    lanes factor = lanes_of(1);
    if (tilt != 0) {
        centre *= lanes_exp(slope * spread);
        factor = lanes_exp(lanes_of(-0.5) * slope * slope);
    }
    const lanes inverse_centre = lanes_of(1) / centre;
    for (size_t high = points.n / 2; high < points.n; high++) {
        const size_t low = points.n - 1 - high;
        const lanes z = lanes_of(points.z[high]);
        const lanes up = lanes_exp(spread * z);
        const lanes down = lanes_of(1) / up;
        node[low] = sphere_of_size(centre * down, inverse_centre * up);
        node[high] = sphere_of_size(centre * up, inverse_centre * down);
        const lanes plain = factor * lanes_of(points.weight[high]);
        if (tilt == 0) {
            weight[low] = weight[high] = plain;
        } else if (3 * tilt == 2) {
            weight[low] = plain * (up * up);
            weight[high] = plain * (down * down);
        } else {
            const lanes rise = lanes_exp(slope * z);
            weight[low] = plain * rise;
            weight[high] = plain / rise;
        }
    }
}

const akqi_cell_nodes AKQI_FOR_THIS_ISA(akqi_lognormal_nodes) = {prepare, place};

#if defined(AKQI_BUILD_PLAIN)

AKQI_DECLARE_PER_CELL_BUILD(const akqi_cell_nodes, akqi_lognormal_nodes);

/* Beyond σg = 4, 64 points no longer give the Fuchs kernel to 1e-6. */
static const akqi_cell_family lognormal = {AKQI_EVERY_CELL_BUILD(akqi_lognormal_nodes),
                                           AKQI_DIAMETER_FACTOR, 1, 4};

const akqi_cell_family *akqi_cell_family_of(const akq_dist *f) {
    return f->family == AKQI_LOGNORMAL ? &lognormal : NULL;
}

#endif
