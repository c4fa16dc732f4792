#include "kernel/moderate.h"

#include "simd/lanes.h"

bool AKQI_FOR_THIS_ISA(akqi_are_moderate)(size_t n, const double *v) {
    lanes least = lanes_of(1);
    lanes most = least;
    for (size_t i = 0; i < n; i += LANES) {
        const lanes volume = lanes_load_some(v + i, n - i);
        least = lanes_min(least, volume);
        most = lanes_max(most, volume);
    }
    return lanes_all(lanes_less(lanes_of(0x1p-340), least)) &&
           lanes_all(lanes_less(most, lanes_of(0x1p340)));
}
