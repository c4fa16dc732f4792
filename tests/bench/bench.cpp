#include "bench.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>

namespace bench {
namespace {

// Many short rounds: on a busy machine, some of them still run undisturbed.
constexpr double seconds_a_round = 0.002;
constexpr double seconds_a_row = 1.0;
constexpr int least_rounds = 3;

volatile double sink;

class Timer {
  public:
    // The first calls warm the caches and find how many calls fill a round.
    explicit Timer(const Work &timed) : work(timed) {
        while (run() < seconds_a_round) {
            calls *= 2;
        }
    }

    double round() {
        const double elapsed = run();
        best = std::min(best, elapsed / static_cast<double>(calls));
        return elapsed;
    }

    double best_seconds() const {
        return best;
    }

  private:
    double run() const {
        const auto start = std::chrono::steady_clock::now();
        for (long call = 0; call < calls; call++) {
            sink = work();
        }
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }

    const Work &work;
    long calls = 1;
    double best = std::numeric_limits<double>::infinity();
};

std::string duration(double seconds) {
    const char *const units[] = {"s", "ms", "us", "ns"};
    int unit = 0;
    for (; unit < 3 && seconds < 0.9995; unit++) {
        seconds *= 1000;
    }
    char text[32];
    (void)std::snprintf(text, sizeof text, "%.3g %s", seconds, units[unit]);
    return text;
}

void print_comparison(const std::string &work, const std::string &other, Pair times) {
    const double ratio = times.peer / times.ours;
    const int decimals = ratio < 10 ? 2 : ratio < 100 ? 1 : 0;
    std::printf("%-42s %9s  %-34s %9s %8.*f", work.c_str(), duration(times.ours).c_str(),
                other.c_str(), duration(times.peer).c_str(), decimals, ratio);
}

void end_line() {
    std::printf("\n");
    (void)std::fflush(stdout);
}

} // namespace

Pair race(const Work &ours, const Work &peer) {
    Timer our_timer(ours);
    Timer peer_timer(peer);
    double spent = 0;
    for (int round = 0; round < least_rounds || spent < seconds_a_row; round++) {
        spent += our_timer.round();
        spent += peer_timer.round();
    }
    return {our_timer.best_seconds(), peer_timer.best_seconds()};
}

double seconds(const Work &work) {
    Timer timer(work);
    double spent = 0;
    for (int round = 0; round < least_rounds || spent < seconds_a_row / 2; round++) {
        spent += timer.round();
    }
    return timer.best_seconds();
}

void heading(const std::string &title) {
    std::printf("\n%-42s %9s  %-34s %9s %8s %7s", title.c_str(), "time", "against", "time", "ratio",
                "aim");
    end_line();
}

void row(const std::string &work, const Work &ours, const std::string &peer_name, const Work &peer,
         double aim) {
    const Pair times = race(ours, peer);
    print_comparison(work, peer_name, times);
    if (aim > 0) {
        std::printf(" %7.4g%s", aim, times.peer / times.ours < aim ? "  missed" : "");
    }
    end_line();
}

void growth(const std::string &work, const Work &usual, const Work &tenfold, double needed) {
    print_comparison(work, "the same at ten times the size", race(usual, tenfold));
    std::printf(" %7.4g  is what the job needs", needed);
    end_line();
}

void require_ok(akq_status status) {
    if (status != AKQ_OK) {
        (void)std::fprintf(stderr, "%s: %s\n", akq_strerror(status), akq_last_error());
        std::exit(EXIT_FAILURE);
    }
}

void require_close(const std::string &what, double value, double truth, double rtol) {
    if (!(std::fabs(value - truth) <= rtol * std::fabs(truth))) {
        (void)std::fprintf(stderr, "%s is %.17g, not %.17g within %g\n", what.c_str(), value, truth,
                           rtol);
        std::exit(EXIT_FAILURE);
    }
}

} // namespace bench
