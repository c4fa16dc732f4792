// The matrix of bin means for a sectional model, against what a modeller would write or link.
#include <algorithm>
#include <cmath>
#include <vector>

#include <cubature.h>

#include "bench.h"
#include "fuchs.h"
#include "kernels.h"

namespace bench {
namespace {

constexpr size_t BINS = 40;
constexpr double RTOL = 1e-6;

using Matrix = std::vector<double>;

// Forty bins at a volume ratio of 2.
std::vector<double> edges() {
    std::vector<double> edge(BINS + 1);
    for (size_t i = 0; i <= BINS; i++) {
        edge[i] = std::ldexp(1e-27, static_cast<int>(i));
    }
    return edge;
}

// Gauss-Legendre with 3 x 3 points on one triangle, with each particle's work done once. It has no
// estimate of its error.
void by_plain_rule(const Air &air, const std::vector<double> &edge, Matrix &beta) {
    const double node[] = {0.5 - std::sqrt(0.15), 0.5, 0.5 + std::sqrt(0.15)};
    const double weight[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    std::vector<Particle> particles(3 * BINS);
    for (size_t k = 0; k < 3 * BINS; k++) {
        particles[k] =
            particle(air, edge[k / 3] * std::pow(edge[k / 3 + 1] / edge[k / 3], node[k % 3]));
    }
    for (size_t i = 0; i < BINS; i++) {
        for (size_t j = i; j < BINS; j++) {
            double sum = 0;
            for (size_t k = 0; k < 9; k++) {
                sum += weight[k / 3] * weight[k % 3] *
                       fuchs_pair(particles[3 * i + k / 3], particles[3 * j + k % 3]);
            }
            beta[i * BINS + j] = beta[j * BINS + i] = sum;
        }
    }
}

struct Callback {
    akq_kernel_fn *volatile function;
    void *data;
};

// One triangle of cells, each to the tolerance.
void by_hcubature(Callback kernel, const std::vector<double> &edge, Matrix &beta) {
    const auto integrand = [](unsigned, const double *x, void *data, unsigned, double *value) {
        const Callback &callback = *static_cast<const Callback *>(data);
        *value = callback.function(std::exp(x[0]), std::exp(x[1]), callback.data);
        return 0;
    };
    for (size_t i = 0; i < BINS; i++) {
        for (size_t j = i; j < BINS; j++) {
            const double low[] = {std::log(edge[i]), std::log(edge[j])};
            const double high[] = {std::log(edge[i + 1]), std::log(edge[j + 1])};
            double integral = 0;
            double error = 0;
            hcubature(1, integrand, &kernel, 2, low, high, 0, 0, RTOL, ERROR_INDIVIDUAL, &integral,
                      &error);
            beta[i * BINS + j] = beta[j * BINS + i] =
                integral / ((high[0] - low[0]) * (high[1] - low[1]));
        }
    }
}

double sedimentation(double v, double w, void * /*data*/) {
    const double a = std::cbrt(v);
    const double b = std::cbrt(w);
    return (a + b) * (a + b) * std::fabs(a * a - b * b);
}

void compare(const std::string &work, const Kernel &kernel, const std::string &peer_name,
             const std::function<void(const std::vector<double> &, Matrix &)> &fill) {
    const std::vector<double> edge = edges();
    Matrix ours(BINS * BINS);
    Matrix theirs(BINS * BINS);
    row(
        work,
        [&] {
            require_ok(akq_bin_means(kernel.get(), BINS, edge.data(), BINS, edge.data(), RTOL,
                                     ours.data()));
            return ours[1];
        },
        peer_name,
        [&] {
            fill(edge, theirs);
            return theirs[1];
        },
        0);
    for (size_t k = 0; k < BINS * BINS; k++) {
        require_close(work, theirs[k], ours[k], 10 * RTOL);
    }
}

} // namespace

void bins() {
    heading("Means over 40 x 40 bins, to 1e-6");
    const Kernel catalog = named("fuchs");
    double kelvin = 0;
    require_ok(akq_kernel_get(catalog.get(), "temperature", &kelvin));
    Air air(kelvin);
    const auto adaptive = [](Callback callback) {
        return [callback](const std::vector<double> &edge, Matrix &beta) {
            by_hcubature(callback, edge, beta);
        };
    };
    compare("fuchs", catalog, "3 x 3 points, unchecked",
            [&](const std::vector<double> &edge, Matrix &beta) { by_plain_rule(air, edge, beta); });
    compare("fuchs", catalog, "hcubature", adaptive({fuchs, &air}));
    compare("Fuchs callback", symmetric(fuchs, &air), "hcubature", adaptive({fuchs, &air}));
    compare("sd", named("sd"), "hcubature", adaptive({sedimentation, nullptr}));
    compare("SD callback", symmetric(sedimentation, nullptr), "hcubature",
            adaptive({sedimentation, nullptr}));
}

} // namespace bench
