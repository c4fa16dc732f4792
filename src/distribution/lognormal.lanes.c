/* The lognormal weight on the vector path. */
#include "distribution/family.h"
#include "distribution/volume_lanes.h"

static void locate(const akqi_mode *mode, size_t n, const double *x, double *volume,
                   double *log_weight) {
    const double inverse_width = mode->width > 0 ? 1 / mode->width : 0;
    for (size_t i = 0; i < n; i += LANES) {
        const lanes here = lanes_load_some(x + i, n - i);
        const lanes z = here * inverse_width;
        lanes_store_some(volume + i, n - i, akqi_volume_at(mode, here));
        lanes_store_some(log_weight + i, n - i, -0.5 * z * z);
    }
}

static void map_normal_rule(const akqi_mode *mode, size_t n, const double *z,
                            const double *normal_weight, double *x, double *volume,
                            double *weight) {
    for (size_t i = 0; i < n; i += LANES) {
        const lanes here = mode->width * lanes_load_some(z + i, n - i);
        lanes_store_some(x + i, n - i, here);
        lanes_store_some(volume + i, n - i, akqi_volume_at(mode, here));
        lanes_store_some(weight + i, n - i, lanes_load_some(normal_weight + i, n - i));
    }
}

const akqi_mode_lanes AKQI_FOR_THIS_ISA(akqi_lognormal_lanes) = {locate, map_normal_rule};
