// Building a Laguerre rule, and the paper's double sum.
#include <cmath>
#include <vector>

#include <gsl/gsl_integration.h>
#include <lapacke.h>

#include "bench.h"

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

} // namespace

void rules_and_sums() {
    heading("Rules and sums");
    rules();
}

} // namespace bench
