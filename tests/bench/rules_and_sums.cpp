// Building a Laguerre rule, and the paper's double sum.
#include <cmath>
#include <vector>

#include <gsl/gsl_integration.h>

#include "bench.h"
#include "kernels.h"
#include "rule/lapacke_header.h"

namespace bench {
namespace {

// Each way to build a rule returns its largest node.
double our_rule(size_t n) {
    akq_rule *rule = nullptr;
    require_ok(akq_rule_laguerre(n, 0, &rule));
    const double largest = akq_rule_nodes(rule)[n - 1];
    akq_rule_free(rule);
    return largest;
}

double gsl_rule(size_t n) {
    auto *rule = gsl_integration_fixed_alloc(gsl_integration_fixed_laguerre, n, 0, 1, 0, 0);
    const double largest = gsl_integration_fixed_nodes(rule)[n - 1];
    gsl_integration_fixed_free(rule);
    return largest;
}

double bare_eigenvalues(size_t n) {
    std::vector<double> diagonal(n);
    std::vector<double> beside(n);
    for (size_t k = 0; k < n; k++) {
        diagonal[k] = static_cast<double>(2 * k + 1);
        beside[k] = static_cast<double>(k + 1);
    }
    LAPACKE_dsterf_work(static_cast<lapack_int>(n), diagonal.data(), beside.data());
    return diagonal[n - 1];
}

void rules() {
    const Work ours = [] { return our_rule(1000); };
    const Work gsl = [] { return gsl_rule(1000); };
    const Work bare = [] { return bare_eigenvalues(1000); };
    require_close("GSL's largest node", gsl(), ours(), 1e-12);
    require_close("LAPACK's largest node", bare(), ours(), 1e-12);
    row("1000-point Laguerre rule", ours, "gsl_integration_fixed_alloc", gsl, 1.4);
    row("1000-point Laguerre rule", ours, "the bare dsterf call inside it", bare, 1 / 1.05);
    const Work tenfold = [] { return our_rule(10000); };
    growth("1000-point Laguerre rule", ours, tenfold, 100);
}

// Through a pointer that the compiler cannot see behind, as the library calls it.
akq_kernel_fn *volatile callback = free_molecule;

double plain_loop(const akq_rule *rule) {
    const size_t n = akq_rule_size(rule);
    const double *x = akq_rule_nodes(rule);
    const double *w = akq_rule_weights(rule);
    akq_kernel_fn *beta = callback;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        double row_sum = 0;
        for (size_t j = 0; j < n; j++) {
            row_sum += w[j] * beta(x[i], x[j], nullptr);
        }
        sum += w[i] * row_sum;
    }
    return sum;
}

void race_sum(const std::string &work, const akq_rule *rule, const Kernel &kernel, double aim) {
    const Work plain = [=] { return plain_loop(rule); };
    const Work ours = [&] {
        double sum = 0;
        require_ok(akq_quad2(rule, kernel.get(), 1, &sum));
        return sum;
    };
    require_close(work, ours(), plain(), 1e-14);
    row(work, ours, "a plain double loop", plain, aim);
}

void sums() {
    akq_rule *rule = nullptr;
    require_ok(akq_rule_laguerre(360, 0, &rule));
    race_sum("360 x 360 FM sum, symmetric callback", rule, symmetric(callback, nullptr), 8);
    race_sum("360 x 360 FM sum, catalog", rule, named("fm"), 1000);
    akq_rule_free(rule);
}

} // namespace

void rules_and_sums() {
    heading("Rules and sums");
    rules();
    sums();
}

} // namespace bench
