// What a model does in every cell, against the scalar loops that it would otherwise run.
#include <array>
#include <vector>

#include "bench.h"
#include "fuchs.h"
#include "kernels.h"

namespace bench {
namespace {

constexpr size_t points = 8;
constexpr double diameter = 1e-7;
constexpr double sigma_g = 1.8;

// Read at run time, as a model's state would be.
const volatile double kelvin = 280;
const volatile double width = sigma_g;
akq_kernel_fn *volatile callback = fuchs;

double our_cell(akq_kernel *kernel) {
    const akq_dist mode = akq_lognormal(diameter, width);
    double mean = 0;
    require_ok(akq_kernel_set(kernel, "temperature", kelvin));
    require_ok(akq_collision_moment_fixed(kernel, mode, mode, AKQ_LOSS, 0, points, &mean));
    return mean;
}

double scalar_cell(const double *nodes, const double *weights) {
    Air air(kelvin);
    const double spread = 3 * M_SQRT2 * std::log(width);
    std::array<double, points> v{};
    for (size_t i = 0; i < points; i++) {
        v[i] = M_PI / 6 * diameter * diameter * diameter * std::exp(spread * nodes[i]);
    }
    double sum = 0;
    for (size_t i = 0; i < points; i++) {
        for (size_t j = 0; j < points; j++) {
            sum += weights[i] * weights[j] * callback(v[i], v[j], &air);
        }
    }
    return sum / M_PI;
}

void one_cell() {
    const Kernel kernel = named("fuchs");
    const Work ours = [&] { return our_cell(kernel.get()); };
    require_close("the 8 x 8 cell", ours(), scalar_mean(), 1e-12);
    row("one 8 x 8 Fuchs mean", ours, "a call for each pair", scalar_mean, 0);
}

double hoisted_matrix(const std::vector<double> &v, const std::vector<double> &w,
                      std::vector<Particle> &columns, std::vector<double> &beta) {
    const Air air(kelvin);
    const size_t n = v.size();
    for (size_t j = 0; j < n; j++) {
        columns[j] = particle(air, w[j]);
    }
    for (size_t i = 0; i < n; i++) {
        const Particle one = &v == &w ? columns[i] : particle(air, v[i]);
        for (size_t j = 0; j < n; j++) {
            beta[i * n + j] = fuchs_pair(one, columns[j]);
        }
    }
    return beta[n * n - 2];
}

void matrix(const std::string &title, const std::vector<double> &v, const std::vector<double> &w,
            double aim) {
    const Kernel kernel = named("fuchs");
    const size_t n = v.size();
    std::vector<double> beta(n * n);
    std::vector<Particle> columns(n);
    const Work ours = [&] {
        require_ok(akq_kernel_set(kernel.get(), "temperature", kelvin));
        require_ok(akq_kernel_matrix(kernel.get(), n, v.data(), n, w.data(), beta.data()));
        return beta[n * n - 2];
    };
    const Work peer = [&] { return hoisted_matrix(v, w, columns, beta); };
    require_close(title, ours(), peer(), 1e-12);
    row(title, ours, "a hoisted scalar loop", peer, aim);
}

} // namespace

double scalar_mean() {
    static const std::shared_ptr<akq_rule> rule = [] {
        akq_rule *made = nullptr;
        require_ok(akq_rule_hermite(points, &made));
        return std::shared_ptr<akq_rule>(made, akq_rule_free);
    }();
    return scalar_cell(akq_rule_nodes(rule.get()), akq_rule_weights(rule.get()));
}

void cells() {
    heading("In every cell");
    one_cell();
    const std::vector<double> bins = volume_bins(128, 1e-27);
    matrix("128 x 128 Fuchs matrix", bins, bins, 8);
    matrix("the same, on two sets of bins", bins, volume_bins(128, 2e-27), 0);
}

} // namespace bench
