/* Where Beard's fall speed can be used, and where kernels made from it are not smooth. */
#include "kernel/catalog/beard.h"

#include <float.h>

#include "core/status.h"

/* The roots of Σ i aᵢ Yⁱ⁻¹ = 1/2, at which the speed of large drops has its maximum and then a
 * shallow minimum. In air at sea level they lie at 5.9 and 6.8 mm. */
static const double turning_point[] = {6.320085054436715, 6.603797876256870};

/* No crossing is sought below this volume, which is far less than a molecule's. */
#define LEAST_VOLUME 1e-40

/* Two laws, and a third with two turning points. */
enum { MOST_STRETCHES = 5 };

/* The Illinois method needs about ten steps. This bounds them for functions that are all rounding.
 */
enum { MOST_STEPS = 100 };

typedef double of_volume(const beard *fluid, double volume);

/* Volumes over which a function is smooth and monotonic, with its values at their ends. */
typedef struct stretch {
    double volume[2], value[2];
} stretch;

/* e^(6Y) at 7 mm, which takes no root or logarithm. */
static long double sixth_power_of_bond(const double *parameter) {
    const long double density = parameter[AKQI_FLUID_DENSITY];
    const long double weight = (parameter[AKQI_DENSITY] - density) * AKQI_GRAVITY;
    const long double tension = parameter[SURFACE_TENSION];
    const long double viscosity = parameter[AKQI_VISCOSITY];
    const long double bond = weight * (4.0 / 3 * BEARD_LARGEST * BEARD_LARGEST);
    const long double root = bond * bond * bond * density / (viscosity * viscosity);
    return root * root / (tension * tension * tension * weight);
}

static bool sinks(const double *parameter) {
    return parameter[AKQI_DENSITY] > parameter[AKQI_FLUID_DENSITY] &&
           parameter[AKQI_FLUID_DENSITY] > 0;
}

static bool has_speed(const double *parameter) {
    return sinks(parameter) && parameter[SURFACE_TENSION] > 0 &&
           sixth_power_of_bond(parameter) <= exp(6 * BEARD_MOST_Y);
}

akq_status akqi_beard_check(const double *parameter) {
    AKQI_REQUIRE(sinks(parameter),
                 "a falling drop needs density > fluid_density > 0, but they are %g and %g",
                 parameter[AKQI_DENSITY], parameter[AKQI_FLUID_DENSITY]);
    AKQI_REQUIRE(parameter[SURFACE_TENSION] > 0,
                 "water has no surface_tension at a temperature of %g K; set one",
                 parameter[AKQI_TEMPERATURE]);
    AKQI_REQUIRE(has_speed(parameter),
                 "Beard's fall speed overflows: a surface_tension of %g and a viscosity of %g are "
                 "too small for a density of %g",
                 parameter[SURFACE_TENSION], parameter[AKQI_VISCOSITY], parameter[AKQI_DENSITY]);
    return AKQ_OK;
}

static void add_volume(akqi_own_breaks *breaks, double volume) {
    if (breaks->volume_count < AKQI_MOST_OWN_BREAKS) {
        breaks->volume[breaks->volume_count++] = volume;
    }
}

/* Adds the volume inside the stretch at which f has this value, if there is one. It is found by the
 * Illinois method in ln v. */
static void add_crossing(of_volume *f, const beard *fluid, stretch in, double value,
                         akqi_own_breaks *breaks) {
    double old = in.volume[0];
    double last = in.volume[1];
    double at_old = in.value[0] - value;
    double at_last = in.value[1] - value;
    if (!(fmin(at_old, at_last) < 0 && fmax(at_old, at_last) > 0)) {
        return;
    }
    for (int step = 0; step < MOST_STEPS && fabs(at_last) > 4 * DBL_EPSILON * fabs(value); step++) {
        const double next = last * pow(old / last, at_last / (at_last - at_old));
        if (!(next > fmin(old, last) && next < fmax(old, last))) {
            last = fabs(next - old) < fabs(next - last) ? old : last;
            break;
        }
        const double at_next = f(fluid, next) - value;
        if ((at_next < 0) == (at_last < 0)) {
            at_old /= 2;
        } else {
            old = last;
            at_old = at_last;
        }
        last = next;
        at_last = at_next;
    }
    add_volume(breaks, last);
}

/* Divides the volumes up to the last of n ascending ends, and adds those as breaks. */
static void divide(of_volume *f, const beard *fluid, size_t n, const double *end, stretch *all,
                   akqi_own_breaks *breaks) {
    for (size_t i = 0; i < n; i++) {
        const double start = i > 0 ? AKQI_JUST_ABOVE(end[i - 1]) : LEAST_VOLUME;
        all[i] = (stretch){{start, end[i]}, {f(fluid, start), f(fluid, end[i])}};
        add_volume(breaks, end[i]);
    }
}

static double speed_at(const beard *fluid, double volume) {
    return fall_speed(fluid, sphere_of(volume));
}

static double log_reynolds_at(const beard *fluid, double volume) {
    return log_reynolds(fluid, sphere_of(volume));
}

/* Each curve of equal speeds begins, ends or turns where one drop is at the end of a stretch. */
void akqi_add_breaks_of_speed(const double *parameter, akqi_own_breaks *breaks) {
    if (!has_speed(parameter)) {
        return;
    }
    const beard fluid = beard_of(parameter);
    double end[MOST_STRETCHES] = {AKQI_VOLUME_OF(BEARD_SMALL), AKQI_VOLUME_OF(BEARD_MEDIUM)};
    bool is_jump[MOST_STRETCHES] = {true, true};
    size_t n = 2;
    for (size_t i = 0; i < 2; i++) {
        const double volume = pow(exp(turning_point[i]) / fluid.bond, 1.5);
        if (volume > AKQI_JUST_ABOVE(end[1]) && volume < AKQI_VOLUME_OF(BEARD_LARGEST)) {
            end[n++] = volume;
        }
    }
    end[n++] = AKQI_VOLUME_OF(BEARD_LARGEST);
    stretch all[MOST_STRETCHES];
    divide(speed_at, &fluid, n, end, all, breaks);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            if (j != i && (j != i + 1 || is_jump[i])) {
                add_crossing(speed_at, &fluid, all[j], all[i].value[1], breaks);
            }
            if (is_jump[i] && j != i + 1) {
                add_crossing(speed_at, &fluid, all[j], all[i + 1].value[0], breaks);
            }
        }
    }
    breaks->edges = AKQI_BIT(0);
}

void akqi_add_breaks_of_reynolds(const double *parameter, akqi_own_breaks *breaks) {
    if (!has_speed(parameter)) {
        return;
    }
    const beard fluid = beard_of(parameter);
    const double end[] = {AKQI_VOLUME_OF(BEARD_SMALL), AKQI_VOLUME_OF(BEARD_MEDIUM),
                          AKQI_VOLUME_OF(BEARD_LARGEST)};
    stretch all[3];
    divide(log_reynolds_at, &fluid, 3, end, all, breaks);
    for (size_t i = 0; i < 3; i++) {
        add_crossing(log_reynolds_at, &fluid, all[i], 0, breaks);
    }
    /* Above 7 mm Re is proportional to the diameter. */
    const double beyond = end[2] * exp(fmin(-3 * all[2].value[1], 709));
    if (beyond > end[2]) {
        add_volume(breaks, beyond);
    }
}
