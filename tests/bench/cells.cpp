// What a model does in every cell, against the scalar loops that it would otherwise run.
#include <array>
#include <thread>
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
    akq_rule *rule = nullptr;
    require_ok(akq_rule_hermite(points, &rule));
    const Work ours = [&] { return our_cell(kernel.get()); };
    const Work peer = [&] { return scalar_cell(akq_rule_nodes(rule), akq_rule_weights(rule)); };
    require_close("the 8 x 8 cell", ours(), peer(), 1e-12);
    row("8 x 8 Fuchs cell", ours, "a call for each pair", peer, 40);
    akq_rule_free(rule);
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

// Gives each thread an equal share of the cells.
double field(size_t threads, size_t cells, double (*compute)(size_t share)) {
    std::vector<double> totals(threads);
    std::vector<std::thread> team;
    team.reserve(threads);
    for (double &total : totals) {
        team.emplace_back([=, &total] { total = compute(cells / threads); });
    }
    for (std::thread &member : team) {
        member.join();
    }
    return totals[0];
}

double our_share(size_t cells) {
    const Kernel kernel = named("fuchs");
    double total = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        total += our_cell(kernel.get());
    }
    return total;
}

// Shares nothing and calls no library but libm, so it shows what the machine gives two threads.
double control_share(size_t cells) {
    Air air(kelvin);
    double total = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        total += callback(1e-21, 3e-21, &air);
    }
    return total;
}

void two_threads(const std::string &title, size_t cells, double (*compute)(size_t), double aim) {
    row(
        title, [=] { return field(2, cells, compute); }, "one thread",
        [=] { return field(1, cells, compute); }, aim);
}

} // namespace

void cells() {
    heading("In every cell");
    one_cell();
    const std::vector<double> bins = volume_bins(128, 1e-27);
    matrix("128 x 128 Fuchs matrix", bins, bins, 8);
    matrix("the same, on two sets of bins", bins, volume_bins(128, 2e-27), 0);
    two_threads("50000 cells on two threads", 50000, our_share, 1.8);
    two_threads("control: a scalar loop on two threads", 120000, control_share, 0);
}

} // namespace bench
