// What the sections share: kernels that free themselves, the paper's FM as a callback, and bins.
#ifndef TESTS_BENCH_KERNELS_H
#define TESTS_BENCH_KERNELS_H

#include <cmath>
#include <memory>
#include <vector>

#include "bench.h"

namespace bench {

using Kernel = std::unique_ptr<akq_kernel, void (*)(akq_kernel *)>;

inline Kernel named(const char *name) {
    akq_kernel *kernel = nullptr;
    require_ok(akq_kernel_new_named(name, &kernel));
    return {kernel, akq_kernel_free};
}

inline Kernel symmetric(akq_kernel_fn *fn, void *data) {
    akq_kernel *kernel = nullptr;
    require_ok(akq_kernel_new(fn, data, &kernel));
    require_ok(akq_kernel_declare_symmetric(kernel));
    return {kernel, akq_kernel_free};
}

inline double free_molecule(double v, double w, void * /*data*/) {
    const double diameters = std::cbrt(v) + std::cbrt(w);
    return std::sqrt(1 / v + 1 / w) * diameters * diameters;
}

// Twelve decades of volume.
inline std::vector<double> volume_bins(size_t count, double least) {
    std::vector<double> volumes(count);
    for (size_t i = 0; i < count; i++) {
        volumes[i] = least * std::pow(1e12, static_cast<double>(i) / static_cast<double>(count));
    }
    return volumes;
}

} // namespace bench

#endif
