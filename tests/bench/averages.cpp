// Averages to a tolerance, against general integrators that are asked for the same and meet it.
#include <cmath>
#include <cstdio>

#include <boost/math/quadrature/exp_sinh.hpp>
#include <boost/math/quadrature/tanh_sinh.hpp>
#include <cubature.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>

#include "bench.h"
#include "fuchs.h"
#include "kernels.h"

namespace bench {
namespace {

// The mean of a symmetric callback over exponentials of mean `unit`. Every peer integrates in that
// unit, and over the triangle w > v alone.
struct Mean {
    akq_kernel_fn *volatile callback;
    void *data;
    double unit, rtol;

    double operator()(double x, double gap) const {
        const double weight = 2 * std::exp(-2 * x - gap);
        return weight == 0 || x < 1e-100 ? 0 : weight * callback(unit * x, unit * (x + gap), data);
    }
};

double by_exp_sinh(const Mean &mean) {
    static boost::math::quadrature::exp_sinh<double> rule;
    const auto inner = [&](double x) {
        return rule.integrate([&](double gap) { return mean(x, gap); }, mean.rtol);
    };
    return rule.integrate(inner, mean.rtol);
}

template <class Function> double qagiu(Function function, double rtol, size_t level) {
    static gsl_integration_workspace *const spaces[] = {gsl_integration_workspace_alloc(1000),
                                                        gsl_integration_workspace_alloc(1000)};
    gsl_function wrapped = {[](double x, void *f) { return (*static_cast<Function *>(f))(x); },
                            &function};
    double value = 0;
    double error = 0;
    gsl_integration_qagiu(&wrapped, 0, 0, rtol, 1000, spaces[level], &value, &error);
    return value;
}

double by_gsl(const Mean &mean) {
    const auto inner = [&](double x) {
        return qagiu([&](double gap) { return mean(x, gap); }, mean.rtol, 1);
    };
    return qagiu(inner, mean.rtol, 0);
}

// On the unit square, with x = (t/(1 - t))², which takes the square root off the axis.
double by_hcubature(Mean mean) {
    const auto integrand = [](unsigned, const double *t, void *data, unsigned, double *value) {
        const double a = t[0] / (1 - t[0]);
        const double b = t[1] / (1 - t[1]);
        const double stretch = (1 + a) * (1 + b);
        *value = (*static_cast<Mean *>(data))(a * a, b * b) * 4 * a * b * stretch * stretch;
        return 0;
    };
    const double low[] = {0, 0};
    const double high[] = {1, 1};
    double value = 0;
    double error = 0;
    hcubature(1, integrand, &mean, 2, low, high, 0, 0, mean.rtol, ERROR_INDIVIDUAL, &value, &error);
    return value;
}

void against_peers(const std::string &title, const Work &ours, const Mean &mean, double factor,
                   double truth, double aim) {
    const Work boost = [&] { return factor * by_exp_sinh(mean); };
    const Work gsl = [&] { return factor * by_gsl(mean); };
    const Work cubature = [&] { return factor * by_hcubature(mean); };
    require_close(title, ours(), truth, mean.rtol);
    require_close("exp_sinh", boost(), truth, mean.rtol);
    require_close("qagiu", gsl(), truth, mean.rtol);
    require_close("hcubature", cubature(), truth, mean.rtol);
    row(title, ours, "nested Boost exp_sinh", boost, aim);
    row(title, ours, "nested GSL qagiu", gsl, 0);
    row(title, ours, "hcubature", cubature, 0);
}

double p_of(const Kernel &kernel, double rtol) {
    akq_average average;
    require_ok(akq_average_kernel(kernel.get(), rtol, &average));
    return average.p;
}

void factor_p() {
    const double rtol = 1e-10;
    const Kernel catalog = named("fm");
    const Kernel callback = symmetric(free_molecule, nullptr);
    akq_average exact;
    require_ok(akq_exact_average(catalog.get(), &exact));
    require_ok(akq_kernel_declare_degree(callback.get(), exact.q));
    against_peers(
        "p of FM at 1e-10, callback", [&] { return p_of(callback, rtol); },
        {free_molecule, nullptr, 1, rtol}, 0.5, exact.p, 500);

    boost::math::quadrature::tanh_sinh<double> rule;
    const Work reduced = [&] {
        const auto half = [](double t) { return free_molecule(t, 1 - t, nullptr); };
        return std::tgamma(exact.q + 2) * rule.integrate(half, 0.0, 0.5, rtol);
    };
    const Work ours = [&] { return p_of(catalog, rtol); };
    require_close("tanh_sinh", reduced(), exact.p, rtol);
    require_close("p of the catalog's FM", ours(), exact.p, rtol);
    row("p of FM at 1e-10, catalog", ours, "Boost tanh_sinh, reduced by hand", reduced, 10);
}

void fuchs_mean() {
    const double rtol = 1e-10;
    const double unit = M_PI / 6 * 1e-21; // 0.1 µm, in the middle of the transition regime
    Air air(298.15);
    const Kernel catalog = named("fuchs");
    const Kernel callback = symmetric(fuchs, &air);
    const auto mean_of = [unit](const Kernel &kernel, double tolerance) {
        const akq_dist f = akq_exponential(unit);
        akq_result result;
        require_ok(akq_mean(kernel.get(), f, f, tolerance, &result));
        return result.value;
    };
    const double truth = mean_of(catalog, 1e-13);
    const Mean mean = {fuchs, &air, unit, rtol};
    against_peers(
        "Fuchs mean at 1e-10, callback", [&] { return mean_of(callback, rtol); }, mean, 1, truth,
        10);
    const Work ours = [&] { return mean_of(catalog, rtol); };
    require_close("the catalog's Fuchs mean", ours(), truth, rtol);
    row(
        "Fuchs mean at 1e-10, catalog", ours, "nested Boost exp_sinh",
        [&] { return by_exp_sinh(mean); }, 300);
}

} // namespace

void averages() {
    heading("Averages to a tolerance");
    gsl_set_error_handler_off();
    factor_p();
    fuchs_mean();
}

} // namespace bench
