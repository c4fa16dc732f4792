// Hall's kernel, against the scalar code that a cloud model would otherwise run.
#include <algorithm>
#include <vector>

#include "../../src/kernel/catalog/hall_table.h"
#include "bench.h"
#include "fuchs.h"
#include "kernels.h"

namespace bench {
namespace {

// Read at run time, as a model's state would be.
const volatile double kelvin = 280;

struct Cloud {
    Air air;
    double fluid_density, weight, tension, property;

    explicit Cloud(double temperature)
        : air(temperature), fluid_density(101325 * 0.0289644 / (8.31446261815324 * temperature)),
          weight((1000 - fluid_density) * 9.80665),
          tension(0.2358 * std::pow(1 - temperature / 647.096, 1.256) *
                  (0.375 + 0.625 * temperature / 647.096)),
          property(std::pow(std::pow(tension, 3) * fluid_density * fluid_density /
                                (std::pow(air.viscosity, 4) * weight),
                            1.0 / 6)) {}
};

double fall_speed(const Cloud &cloud, double diameter) {
    const double d = std::min(diameter, 7e-3);
    const double mu = cloud.air.viscosity;
    const double slip = 1 + 2.51 * cloud.air.mean_free_path / d;
    if (d <= 19e-6) {
        return cloud.weight * d * d * slip / (18 * mu);
    }
    if (d <= 1.07e-3) {
        const double x =
            std::log(4 * cloud.fluid_density * cloud.weight * d * d * d / (3 * mu * mu));
        const double high = -9.87059e-4 + x * (-5.78878e-4 + x * (8.55176e-5 - x * 3.27815e-6));
        return mu / (cloud.fluid_density * d) * slip *
               std::exp(-3.18657 + x * (0.992696 + x * (-1.53193e-3 + x * high)));
    }
    const double y = std::log(4 * cloud.weight * d * d * cloud.property / (3 * cloud.tension));
    const double high = 0.475294 + y * (-5.42819e-2 + y * 2.38449e-3);
    return mu / (cloud.fluid_density * d) * cloud.property *
           std::exp(-5.00015 + y * (5.23778 + y * (-2.04914 + y * high)));
}

struct Drop {
    double radius, speed; // the radius is in µm
};

Drop drop(const Cloud &cloud, double volume) {
    const double diameter = std::cbrt(6 / M_PI * volume);
    return {5e5 * diameter, fall_speed(cloud, diameter)};
}

inline double hall_pair(const Drop &a, const Drop &b) {
    const double large = std::max(a.radius, b.radius);
    const double place = 20 * std::min(a.radius, b.radius) / large;
    const double radius = std::clamp(large, 6.0, 300.0);
    const int row = std::min(static_cast<int>(place), 19);
    int column = 0;
    while (hall_radius[column + 1] < radius) {
        column++;
    }
    const double p =
        (radius - hall_radius[column]) / (hall_radius[column + 1] - hall_radius[column]);
    const uint16_t *e = &hall_thousandths[row * HALL_COLUMNS + column];
    const double below = e[0] + p * (e[1] - e[0]);
    const double above = e[HALL_COLUMNS] + p * (e[HALL_COLUMNS + 1] - e[HALL_COLUMNS]);
    const double efficiency = 1e-3 * (below + (place - row) * (above - below));
    const double reach = a.radius + b.radius;
    return (large > 300 ? std::min(efficiency, 1.0) : efficiency) * (1e-12 * M_PI) * reach * reach *
           std::fabs(a.speed - b.speed);
}

double hall_callback(double v, double w, void *data) {
    const Cloud &cloud = *static_cast<const Cloud *>(data);
    return hall_pair(drop(cloud, v), drop(cloud, w));
}

double hoisted_matrix(const std::vector<double> &v, const std::vector<double> &w,
                      std::vector<Drop> &columns, std::vector<double> &beta) {
    const Cloud cloud(kelvin);
    std::transform(w.begin(), w.end(), columns.begin(),
                   [&](double volume) { return drop(cloud, volume); });
    double *next = beta.data();
    for (size_t i = 0; i < v.size(); i++) {
        const Drop one = &v == &w ? columns[i] : drop(cloud, v[i]);
        next = std::transform(columns.begin(), columns.end(), next,
                              [&](const Drop &other) { return hall_pair(one, other); });
    }
    return beta[1];
}

void matrix(const std::string &title, const std::vector<double> &v, const std::vector<double> &w,
            double aim) {
    const Kernel kernel = named("hall");
    std::vector<double> beta(v.size() * w.size());
    std::vector<double> truth(beta.size());
    std::vector<Drop> columns(w.size());
    const Work ours = [&] {
        require_ok(akq_kernel_set(kernel.get(), "temperature", kelvin));
        require_ok(
            akq_kernel_matrix(kernel.get(), v.size(), v.data(), w.size(), w.data(), beta.data()));
        return beta[1];
    };
    const Work peer = [&] { return hoisted_matrix(v, w, columns, truth); };
    ours(), peer();
    for (size_t i = 0; i < beta.size(); i++) {
        require_close(title, beta[i], truth[i], 1e-9);
    }
    row(title, ours, "a scalar loop, speeds hoisted", peer, aim);
}

void mean(const std::string &title, akq_dist f, akq_dist g) {
    Cloud cloud(298.15);
    const Kernel catalog = named("hall");
    akq_kernel *made = nullptr;
    require_ok(akq_kernel_new(hall_callback, &cloud, &made));
    const Kernel callback(made, akq_kernel_free);
    const auto mean_of = [=](const Kernel &kernel) {
        akq_result result;
        require_ok(akq_mean(kernel.get(), f, g, 1e-6, &result));
        return result.value;
    };
    require_close(title, mean_of(catalog), mean_of(callback), 2e-6);
    row(
        title, [&] { return mean_of(catalog); }, "a callback with nothing declared",
        [&] { return mean_of(callback); }, 100);
}

} // namespace

void hall() {
    heading("Hall's kernel");
    // Diameters from 0.6 µm to 6 mm.
    const std::vector<double> bins = volume_bins(128, 1e-19);
    matrix("128 x 128 matrix", bins, bins, 8);
    matrix("the same, between two sets of bins", bins, volume_bins(128, 1.1e-19), 0);
    mean("mean at 1e-6, cloud and drizzle", akq_exponential(4.19e-15), akq_lognormal(50e-6, 1.5));
    mean("mean at 1e-6, drizzle and rain", akq_lognormal(200e-6, 1.5), akq_lognormal(1e-3, 1.5));
}

} // namespace bench
