#include "average/tail.h"

/* From this far out, a kernel that fails is taken to have left the range of a double. */
#define EXTREME 200.0

static akq_status find_end(const akqi_line *line, akqi_tail *tail) {
    for (int step = 0; step < 10 && tail->beyond != tail->end; step++) {
        const double middle = (tail->end + tail->beyond) / 2;
        akqi_samples samples;
        AKQI_TRY(line->sample(line->context, &(akqi_request){1, &middle, INFINITY}, &samples));
        *(isfinite(samples.magnitude[0]) ? &tail->end : &tail->beyond) = middle;
    }
    return AKQ_OK;
}

/* For a tail that falls as e^(-far·x) at its end, and fell as e^(-near·x) one step before. */
static akq_status check_decay(const akqi_line *line, const akqi_tail *tail, double near, double far,
                              double step) {
    const double unit = line->ladder->unit;
    const bool is_like_one_over_x = far * 8 * step < 1.2 && far < 0.92 * near;
    if (far > 1e-7 && !is_like_one_over_x) {
        return AKQ_OK;
    }
    const bool has_failed = tail->beyond != tail->end;
    const bool is_turning = (far - near) / step * unit * unit > 0.25;
    if (has_failed && (is_turning || (!tail->overflows && fabs(tail->end) < EXTREME))) {
        return AKQ_ENONFINITE;
    }
    return is_turning ? AKQ_ERANGE : AKQ_EDIVERGE;
}

/* The last three samples, `stride` apart, and the rates at which they fall outward. */
typedef struct slope {
    akqi_samples samples;
    double step, near, far;
} slope;

static akq_status measure(const akqi_line *line, double last, double stride, slope *seen) {
    const double x[] = {last, last - stride, last - 2 * stride};
    AKQI_TRY(line->sample(line->context, &(akqi_request){3, x, 0}, &seen->samples));
    const double *size = seen->samples.magnitude;
    seen->step = fabs(stride);
    seen->far = log(size[1] / size[0]) / seen->step;
    seen->near = log(size[2] / size[1]) / seen->step;
    return AKQ_OK;
}

static bool is_one_power(const slope *seen) {
    return fabs(seen->far - seen->near) < 1e-3 * fabs(seen->far);
}

/* A rise may be a jump within the stride. Then a shorter one shows a power that falls. */
static akq_status look_past_jump(const akqi_line *line, double last, double stride, slope *seen) {
    for (int tries = 0; tries < 3 && seen->far < 0 && !is_one_power(seen); tries++) {
        stride /= 16;
        slope closer;
        AKQI_TRY(measure(line, last, stride, &closer));
        if (closer.far > 0.01 && is_one_power(&closer)) {
            *seen = closer;
        }
    }
    return AKQ_OK;
}

akq_status akqi_close_tail(const akqi_line *line, akqi_tail *tail) {
    const double centre = line->ladder->x[line->ladder->centre];
    const double rung = tail->end;
    const bool has_failed = tail->beyond != rung;
    AKQI_TRY(find_end(line, tail));
    /* A sample at the very edge may pass a survey and fail in earnest. */
    const double last = has_failed ? tail->end - 0.03 * (tail->end - centre) : rung;
    const bool overlaps = fabs(last - centre) < fabs(rung - centre);
    tail->end = overlaps ? rung : last;
    const double stride = (last - centre) / 8;
    slope seen;
    AKQI_TRY(measure(line, last, stride, &seen));
    const akqi_samples *samples = &seen.samples;
    const double *size = samples->magnitude;
    if (stride == 0 || !isfinite(size[0] + size[1] + size[2])) {
        return AKQ_ENONFINITE;
    }
    tail->is_blocked = has_failed && (overlaps || fabs(last) < EXTREME);
    tail->estimate = (akqi_estimate){0, 0, 0};
    if (size[0] == 0) {
        return tail->is_blocked && fabs(stride) < line->ladder->unit ? AKQ_ENONFINITE : AKQ_OK;
    }
    AKQI_TRY(look_past_jump(line, last, stride, &seen));
    const double step = seen.step;
    const double far = seen.far;
    const double near = seen.near;
    AKQI_TRY(check_decay(line, tail, near, far, step));

    const double rest = size[0] / far;
    const double sign = samples->value[0] / size[0];
    const double noise = 1e-13 + samples->error[0] / size[0] + samples->error[1] / size[1];
    const double drift =
        20 * (fabs(far - near) / far + fabs(sign - samples->value[1] / size[1])) + 2 * noise;
    const double doubt = drift * (1 + 1 / (far * step));
    if (tail->is_blocked || !(doubt < 1)) {
        tail->estimate.error = 4 * rest;
    } else {
        tail->estimate = (akqi_estimate){sign * rest, rest, doubt * rest};
    }
    return AKQ_OK;
}

/* Near a pole |x - c|^(-s), the integral over a width is 1/(1 - s) times width times height. */
akq_status akqi_examine_pole(const akqi_line *line, double x, double *factor) {
    const double near = 0x1p-34 * (1 + fabs(x));
    const double far = 0x1p10 * near;
    const double places[] = {x - far, x - near, x + near, x + far};
    akqi_samples samples;
    AKQI_TRY(line->sample(line->context, &(akqi_request){4, places, 0}, &samples));
    const double *size = samples.magnitude;
    const double strength = log2((size[1] + size[2]) / (size[0] + size[3])) / 10;
    *factor = strength > 0 ? 4 / (1 - strength) : 1;
    return strength > 0.995 ? AKQ_EDIVERGE : AKQ_OK;
}
