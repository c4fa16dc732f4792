// A C++ lambda as the kernel. It may capture, and it may throw.
#include <cmath>
#include <cstdio>
#include <exception>
#include <memory>
#include <stdexcept>

#include <akquad.h>

namespace {

// An exception must not pass through the library, so it is kept here and the call is stopped.
template <class Beta> struct Callback {
    const Beta &beta;
    std::exception_ptr thrown;

    static int batch(size_t n, const double *v, const double *w, double *values, void *data) {
        auto &self = *static_cast<Callback *>(data);
        try {
            for (size_t i = 0; i < n; i++) {
                values[i] = self.beta(v[i], w[i]);
            }
            return 0;
        } catch (...) {
            self.thrown = std::current_exception();
            return 1;
        }
    }
};

template <class Beta> akq_average average_kernel(const Beta &beta, double rtol) {
    Callback<Beta> callback{beta, nullptr};
    akq_kernel *kernel = nullptr;
    akq_status status = akq_kernel_new_batch(Callback<Beta>::batch, &callback, &kernel);
    const std::unique_ptr<akq_kernel, void (*)(akq_kernel *)> owner(kernel, akq_kernel_free);

    akq_average average{};
    if (status == AKQ_OK) {
        status = akq_average_kernel(kernel, rtol, &average);
    }
    if (callback.thrown) {
        std::rethrow_exception(callback.thrown);
    }
    if (status != AKQ_OK) {
        throw std::runtime_error(akq_last_error());
    }
    return average;
}

} // namespace

int main() try {
    const double exponent = 1.0 / 3; // one over the fractal dimension
    const akq_average average = average_kernel(
        [=](double v, double w) {
            const double reach = std::pow(v, exponent) + std::pow(w, exponent);
            return std::sqrt(1 / v + 1 / w) * reach * reach;
        },
        1e-12);
    std::printf("p = %.10f, q = %.6f\n", average.p, average.q);
} catch (const std::exception &error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
