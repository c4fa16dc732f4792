// How time and memory grow at ten times the usual size.
#include <cstdio>
#include <fstream>
#include <vector>

#include <malloc.h>

#include "bench.h"
#include "kernels.h"

namespace bench {
namespace {

long status_in_kib(const std::string &field) {
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);) {
        if (line.rfind(field, 0) == 0) {
            return std::stol(line.substr(field.size()));
        }
    }
    return 0;
}

// The rise of the peak resident memory during the work, on Linux. Its code is paged in beforehand.
long kib_taken(const Work &work) {
    work();
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5";
    const long before = status_in_kib("VmRSS:");
    work();
    return status_in_kib("VmHWM:") - before;
}

Work matrix(const Kernel &kernel, size_t n) {
    return [&kernel, n, v = volume_bins(n, 1e-27), beta = std::vector<double>(n * n)]() mutable {
        require_ok(akq_kernel_matrix(kernel.get(), n, v.data(), n, v.data(), beta.data()));
        return beta[1];
    };
}

Work binned(const Kernel &kernel, size_t n) {
    return [&kernel, n, v = volume_bins(n, 1e-27), count = std::vector<double>(n, 1)] {
        double mean = 0;
        require_ok(akq_mean_binned(kernel.get(), n, v.data(), count.data(), n, v.data(),
                                   count.data(), &mean));
        return mean;
    };
}

// Every rule is kept, so that its memory is still there to be counted.
Work rule(size_t n) {
    return [n, kept = std::vector<std::shared_ptr<akq_rule>>()]() mutable {
        akq_rule *made = nullptr;
        require_ok(akq_rule_laguerre(n, 0, &made));
        kept.emplace_back(made, akq_rule_free);
        return akq_rule_nodes(made)[0];
    };
}

} // namespace

void memory(const std::string &title, const Work &usual, const Work &tenfold) {
    std::printf("%s: %ld KiB beside the caller's arrays, and %ld KiB at ten times the size\n",
                title.c_str(), kib_taken(usual), kib_taken(tenfold));
}

void scaling() {
    heading("At ten times the size");
    const Kernel fuchs = named("fuchs");
    growth("128 x 128 Fuchs matrix", matrix(fuchs, 128), matrix(fuchs, 1280), 100);
    growth("Fuchs mean over 200 bins", binned(fuchs, 200), binned(fuchs, 2000), 100);
    memory("1000-point Laguerre rule", rule(1000), rule(10000));
    memory("128 x 128 Fuchs matrix", matrix(fuchs, 128), matrix(fuchs, 1280));
    memory("Fuchs mean over 200 bins", binned(fuchs, 200), binned(fuchs, 2000));
}

} // namespace bench
