/* A collision within a mode stays in that mode. One between the modes joins the larger. */
#include "aerosol.h"

#include <math.h>

enum { POINTS = 8 };

/* No moment changes by more than this part of itself in one substep, which keeps them positive. */
#define LARGEST_CHANGE 0.05

#define PI 3.14159265358979323846

static const double order[MOMENTS] = {0, 2.0 / 3, 1};

akq_status set_mode(double moment[MOMENTS], double number, double median_diameter, double sigma_g) {
    for (int k = 0; k < MOMENTS; k++) {
        const akq_status status =
            akq_dist_moment(akq_lognormal(median_diameter, sigma_g), order[k], &moment[k]);
        if (status != AKQ_OK) {
            return status;
        }
        moment[k] *= number;
    }
    return AKQ_OK;
}

/* Inverts ln E[v^k] = k ln(median volume) + (3 k ln σg)² / 2. */
static akq_dist sizes_of(const double moment[MOMENTS]) {
    const double log_volume = log(moment[VOLUME] / moment[NUMBER]);
    const double log_surface = log(moment[SURFACE] / moment[NUMBER]);
    const double variance = fmax(2 * log_volume / 3 - log_surface, 0); /* ln² σg */
    const double median_volume = exp(log_volume - 4.5 * variance);
    return akq_lognormal(cbrt(6 * median_volume / PI), exp(sqrt(variance)));
}

/* The collisions in one cell. The first failure is kept, and turns later requests into NaN. */
typedef struct collisions {
    const akq_kernel *kernel;
    akq_dist sizes[MODES];
    double number[MODES];
    akq_status status;
} collisions;

/* N_f N_g E[φ β] for moment k, with v from mode f and w from mode g. */
static double flux(collisions *all, int f, int g, akq_change change, int k) {
    double mean = NAN;
    if (all->status == AKQ_OK) {
        all->status = akq_collision_moment_fixed(all->kernel, all->sizes[f], all->sizes[g], change,
                                                 order[k], POINTS, &mean);
    }
    return all->number[f] * all->number[g] * mean;
}

static akq_status find_rates(const akq_kernel *kernel, const aerosol *now, aerosol *rate) {
    collisions all = {.kernel = kernel, .status = AKQ_OK};
    for (int mode = 0; mode < MODES; mode++) {
        all.sizes[mode] = sizes_of(now->moment[mode]);
        all.number[mode] = now->moment[mode][NUMBER];
    }
    for (int mode = 0; mode < MODES; mode++) {
        rate->moment[mode][NUMBER] = flux(&all, mode, mode, AKQ_NET, NUMBER) / 2;
        rate->moment[mode][SURFACE] = flux(&all, mode, mode, AKQ_NET, SURFACE) / 2;
    }
    double *aitken = rate->moment[AITKEN];
    double *accumulation = rate->moment[ACCUMULATION];
    aitken[NUMBER] -= flux(&all, AITKEN, ACCUMULATION, AKQ_LOSS, NUMBER);
    aitken[SURFACE] -= flux(&all, AITKEN, ACCUMULATION, AKQ_LOSS, SURFACE);
    accumulation[SURFACE] += flux(&all, AITKEN, ACCUMULATION, AKQ_GAIN, SURFACE);
    /* One number serves both sides, so volume is conserved whatever the quadrature's error. */
    accumulation[VOLUME] = flux(&all, AITKEN, ACCUMULATION, AKQ_LOSS, VOLUME);
    aitken[VOLUME] = -accumulation[VOLUME];
    return all.status;
}

static double substep(const aerosol *now, const aerosol *rate, double longest) {
    double dt = longest;
    for (int mode = 0; mode < MODES; mode++) {
        for (int k = 0; k < MOMENTS; k++) {
            const double allowed = LARGEST_CHANGE * now->moment[mode][k];
            const double speed = fabs(rate->moment[mode][k]);
            dt = speed * dt > allowed ? allowed / speed : dt;
        }
    }
    return dt;
}

static aerosol moved(const aerosol *from, const aerosol *rate, double dt) {
    aerosol to;
    for (int mode = 0; mode < MODES; mode++) {
        for (int k = 0; k < MOMENTS; k++) {
            to.moment[mode][k] = from->moment[mode][k] + dt * rate->moment[mode][k];
        }
    }
    return to;
}

/* The midpoint method, over as much of the time left as is safe. */
static akq_status take_substep(const akq_kernel *kernel, aerosol *now, double *time_left) {
    aerosol rate;
    akq_status status = find_rates(kernel, now, &rate);
    if (status != AKQ_OK) {
        return status;
    }
    const double dt = substep(now, &rate, *time_left);
    const aerosol middle = moved(now, &rate, dt / 2);
    status = find_rates(kernel, &middle, &rate);
    *now = moved(now, &rate, dt);
    *time_left -= dt;
    return status;
}

akq_status coagulate(cell *here, akq_kernel *kernel, double dt) {
    akq_status status = akq_kernel_set(kernel, "temperature", here->temperature);
    if (status == AKQ_OK) {
        status = akq_kernel_set(kernel, "pressure", here->pressure);
    }
    aerosol particles = here->particles;
    while (status == AKQ_OK && dt > 0) {
        status = take_substep(kernel, &particles, &dt);
    }
    if (status == AKQ_OK) {
        here->particles = particles;
    }
    return status;
}
