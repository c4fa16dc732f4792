/* A collision within a mode stays in that mode. One between the modes joins the larger. */
#include "aerosol.h"

#include <math.h>
#include <stdbool.h>

/* Of every rate. */
#define TOLERANCE 1e-3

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

/* The plan is tuned on the ends of the model's ranges. Each pair is one input in two cells. */
akq_status plan_coagulation(double particle_density, akq_modal **plan) {
    static const double air[] = {200, 310, 1e4, 1.05e5};
    static const double diameter[] = {10e-9, 80e-9, 80e-9, 400e-9};
    static const double sigma_g[] = {1.3, 2, 1.3, 2};
    const akq_dist mode[MODES] = {akq_lognormal(20e-9, 1.6), akq_lognormal(150e-9, 1.8)};
    akq_kernel *kernel = NULL;
    akq_status status = akq_kernel_new_named("fuchs", &kernel);
    if (status == AKQ_OK) {
        status = akq_kernel_set(kernel, "density", particle_density);
    }
    if (status == AKQ_OK) {
        status = akq_modal_new(kernel, MODES, mode, MOMENTS, order, "temperature pressure", plan);
    }
    akq_kernel_free(kernel);
    return status == AKQ_OK
               ? akq_modal_tune(*plan, 2, air, diameter, sigma_g, NULL, TOLERANCE, NULL)
               : status;
}

/* Inverts ln E[v^k] = k ln(median volume) + (3 k ln σg)² / 2. */
static void find_sizes(const double moment[MOMENTS], double *median_diameter, double *sigma_g) {
    const double log_volume = log(moment[VOLUME] / moment[NUMBER]);
    const double log_surface = log(moment[SURFACE] / moment[NUMBER]);
    const double variance = fmax(2 * log_volume / 3 - log_surface, 0); /* ln² σg */
    *median_diameter = moment[NUMBER] > 0 ? cbrt(6 / PI * exp(log_volume - 4.5 * variance)) : 0;
    *sigma_g = exp(sqrt(variance));
}

/* dM_k of mode i / dt = N_i Σ_j R_k[i][j] N_j. */
static akq_status find_changes(const akq_modal *plan, const cell *cells, const aerosol *now,
                               size_t n, aerosol *change) {
    double air[2 * CHUNK] = {0};
    double diameter[MODES * CHUNK] = {0};
    double sigma_g[MODES * CHUNK] = {0};
    double rate[MOMENTS * MODES * MODES * CHUNK];
    for (size_t c = 0; c < n; c++) {
        air[c] = cells[c].temperature;
        air[n + c] = cells[c].pressure;
        for (size_t i = 0; i < MODES; i++) {
            find_sizes(now[c].moment[i], &diameter[i * n + c], &sigma_g[i * n + c]);
        }
    }
    const akq_status status = akq_modal_rates(plan, n, air, diameter, sigma_g, NULL, rate);
    for (size_t c = 0; status == AKQ_OK && c < n; c++) {
        for (size_t i = 0; i < MODES; i++) {
            for (size_t k = 0; k < MOMENTS; k++) {
                double sum = 0;
                for (size_t j = 0; j < MODES; j++) {
                    const double pairs = now[c].moment[i][NUMBER] * now[c].moment[j][NUMBER];
                    sum += rate[((k * MODES + i) * MODES + j) * n + c] * pairs;
                }
                change[c].moment[i][k] = sum;
            }
        }
    }
    return status;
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

/* The midpoint method, over as much of each cell's time as is safe. A cell that has no time left
 * stands still, so no cell depends on its neighbours. */
static akq_status take_substep(const akq_modal *plan, const cell *cells, size_t n, aerosol *now,
                               double *time_left) {
    aerosol change[CHUNK];
    aerosol middle[CHUNK];
    double dt[CHUNK];
    akq_status status = find_changes(plan, cells, now, n, change);
    if (status != AKQ_OK) {
        return status;
    }
    for (size_t c = 0; c < n; c++) {
        dt[c] = substep(&now[c], &change[c], time_left[c]);
        middle[c] = moved(&now[c], &change[c], dt[c] / 2);
    }
    status = find_changes(plan, cells, middle, n, change);
    for (size_t c = 0; status == AKQ_OK && c < n; c++) {
        now[c] = moved(&now[c], &change[c], dt[c]);
        time_left[c] -= dt[c];
    }
    return status;
}

akq_status coagulate(const akq_modal *plan, cell *cells, size_t count, double dt) {
    aerosol particles[CHUNK];
    double time_left[CHUNK];
    for (size_t c = 0; c < count; c++) {
        particles[c] = cells[c].particles;
        time_left[c] = dt;
    }
    for (bool is_done = false; !is_done;) {
        const akq_status status = take_substep(plan, cells, count, particles, time_left);
        if (status != AKQ_OK) {
            return status;
        }
        is_done = true;
        for (size_t c = 0; c < count; c++) {
            is_done = is_done && time_left[c] <= 0;
        }
    }
    for (size_t c = 0; c < count; c++) {
        cells[c].particles = particles[c];
    }
    return AKQ_OK;
}
