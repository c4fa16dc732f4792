/* The kernels that are polynomials in the volumes, at least piece by piece. */
#include "simd/lanes.h"

typedef struct constants {
    lanes none;
} constants;

typedef struct particle {
    lanes volume;
} particle;

#include "kernel/drive.h"

LANES_INLINE particle volume_alone(const constants *k, lanes volume, int side) {
    (void)k, (void)side;
    return (particle){volume};
}

LANES_INLINE lanes constant(const constants *k, particle a, particle b) {
    (void)k, (void)a, (void)b;
    return lanes_of(1);
}

LANES_INLINE lanes additive(const constants *k, particle a, particle b) {
    (void)k;
    return a.volume + b.volume;
}

LANES_INLINE lanes product(const constants *k, particle a, particle b) {
    (void)k;
    return a.volume * b.volume;
}

/* Long (1974): quadratic for cloud droplets, and linear once either is a drop. */
LANES_INLINE lanes long_drops(const constants *k, particle a, particle b) {
    const lanes_mask are_small =
        lanes_less(lanes_max(a.volume, b.volume), lanes_of(AKQI_LONG_BREAK));
    return lanes_select(are_small, 9.44e15 * (a.volume * a.volume + b.volume * b.volume),
                        5780.0 * additive(k, a, b));
}

LANES_INLINE void run(const double *parameter, const akqi_job *job, pair_step *both) {
    (void)parameter;
    drive((constants){lanes_of(0)}, job, volume_alone, both);
}

void AKQI_FOR_THIS_ISA(akqi_constant)(const double *parameter, const akqi_job *job) {
    run(parameter, job, constant);
}

void AKQI_FOR_THIS_ISA(akqi_additive)(const double *parameter, const akqi_job *job) {
    run(parameter, job, additive);
}

void AKQI_FOR_THIS_ISA(akqi_product)(const double *parameter, const akqi_job *job) {
    run(parameter, job, product);
}

void AKQI_FOR_THIS_ISA(akqi_long)(const double *parameter, const akqi_job *job) {
    run(parameter, job, long_drops);
}
