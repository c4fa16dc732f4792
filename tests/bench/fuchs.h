// The Fuchs kernel as a modeller writes it, for the peers and for callbacks.
#ifndef TESTS_BENCH_FUCHS_H
#define TESTS_BENCH_FUCHS_H

#include <cmath>

namespace bench {

struct Air {
    double temperature, viscosity, mean_free_path;

    explicit Air(double kelvin)
        : temperature(kelvin),
          viscosity(1.716e-5 * std::pow(kelvin / 273.15, 1.5) * 383.55 / (kelvin + 110.4)),
          mean_free_path(2 * viscosity /
                         (101325 * std::sqrt(8 * 0.0289644 / (M_PI * 8.31446261815324 * kelvin)))) {
    }
};

struct Particle {
    double diameter, diffusivity, speed_squared, distance_squared;
};

inline Particle particle(const Air &air, double volume) {
    const double energy = 1.380649e-23 * air.temperature;
    const double d = std::cbrt(6 / M_PI * volume);
    const double knudsen = 2 * air.mean_free_path / d;
    const double slip = 1 + knudsen * (1.257 + 0.4 * std::exp(-1.1 / knudsen));
    const double diffusivity = energy * slip / (3 * M_PI * air.viscosity * d);
    const double speed_squared = 8 * energy / (M_PI * 1000 * volume);
    const double l = 8 * diffusivity / (M_PI * std::sqrt(speed_squared));
    const double r = std::sqrt(d * d + l * l);
    const double g = l * ((4 * l + d + 2 * r) * (d + r) - d * l) / (3 * (d + r) * (d + r + l));
    return {d, diffusivity, speed_squared, g * g};
}

inline double fuchs_pair(const Particle &a, const Particle &b) {
    const double s = a.diameter + b.diameter;
    const double diffusivity = a.diffusivity + b.diffusivity;
    const double speed = std::sqrt(a.speed_squared + b.speed_squared);
    const double distance = std::sqrt(a.distance_squared + b.distance_squared);
    return 2 * M_PI * diffusivity * s / (s / (s + 2 * distance) + 8 * diffusivity / (s * speed));
}

// An akq_kernel_fn, whose data is an Air.
inline double fuchs(double v, double w, void *data) {
    const Air &air = *static_cast<const Air *>(data);
    return fuchs_pair(particle(air, v), particle(air, w));
}

} // namespace bench

#endif
