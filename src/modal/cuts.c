#include "modal/cuts.h"

#include <math.h>

/* An edge is located to this much of ln v, and is looked for this close to the diagonal. */
#define RESOLUTION 1e-11

enum { MOST_ROOT_STEPS = 60 };

static double inner_volume(const akqi_cut_finder *finder, double x) {
    const double volume = finder->inner->support.mode->volume * exp(x);
    return fmin(fmax(volume, AKQI_LEAST_VOLUME), AKQI_MOST_VOLUME);
}

void akqi_start_cuts(akqi_cut_finder *finder, bool cuts_all) {
    finder->ratio_count = cuts_all ? finder->breaks->ratio_count : 0;
    finder->edge_count = cuts_all ? finder->breaks->edge_count : 0;
    finder->side_calls = 0;
    for (size_t r = 0; r < finder->ratio_count; r++) {
        finder->log_ratio[r] = log(finder->breaks->ratio[r]);
    }
    for (size_t p = 0; finder->edge_count > 0 && p <= finder->inner->count; p++) {
        finder->end_volume[p] = inner_volume(finder, finder->inner->end[p]);
    }
}

static void sides_at(akqi_cut_finder *finder, size_t edge, size_t n, const double *outer,
                     const double *inner, double *side) {
    finder->side_calls += n;
    akqi_edge_side(finder->breaks, edge, n, finder->outer_is_v ? outer : inner,
                   finder->outer_is_v ? inner : outer, side);
}

/* The Illinois method, between two places at which the side has different signs. */
static double find_root(akqi_cut_finder *finder, size_t edge, double outer, const double *x,
                        const double *side) {
    double kept = x[0];
    double latest = x[1];
    double at_kept = side[0];
    double at_latest = side[1];
    for (int step = 0; step < MOST_ROOT_STEPS && at_latest != 0; step++) {
        const double share = at_latest / (at_latest - at_kept);
        const double move = (share > 0 && share < 1 ? share : 0.5) * (kept - latest);
        if (fabs(kept - latest) < RESOLUTION) {
            break;
        }
        double at_next = 0;
        sides_at(finder, edge, 1, &outer, &(double){inner_volume(finder, latest + move)}, &at_next);
        if ((at_next > 0) != (at_latest > 0)) {
            kept = latest;
            at_kept = at_latest;
        } else {
            at_kept /= 2;
        }
        latest += move;
        at_latest = at_next;
    }
    return latest;
}

static size_t insert(double x, size_t count, double *cut) {
    size_t place = count;
    for (; place > 0 && cut[place - 1] > x; place--) {
        cut[place] = cut[place - 1];
    }
    cut[place] = x;
    return count + 1;
}

/* The side is sampled at the panels' ends and on both sides of the diagonal. */
static size_t add_edges(akqi_cut_finder *finder, double volume, double diagonal, size_t count,
                        double *cut) {
    enum { MOST = AKQI_MOST_PANELS + 3 };
    const akqi_panels *axis = finder->inner;
    double x[MOST];
    double inner[MOST];
    double outer[MOST];
    size_t n = 0;
    for (size_t p = 0; p <= axis->count; p++) {
        const bool holds_diagonal =
            p > 0 && axis->end[p - 1] < diagonal && diagonal <= axis->end[p];
        for (int sign = -1; holds_diagonal && sign <= 1; sign += 2) {
            x[n] = diagonal + sign * RESOLUTION;
            inner[n++] = volume * (1 + sign * RESOLUTION);
        }
        x[n] = axis->end[p];
        inner[n++] = finder->end_volume[p];
    }
    for (size_t i = 0; i < n; i++) {
        outer[i] = volume;
    }
    for (size_t edge = 0; edge < finder->edge_count; edge++) {
        double side[MOST];
        sides_at(finder, edge, n, outer, inner, side);
        for (size_t i = 0; i + 1 < n && count < AKQI_MOST_CUTS; i++) {
            if ((side[i] > 0) != (side[i + 1] > 0) && !isnan(side[i]) && !isnan(side[i + 1])) {
                count = insert(find_root(finder, edge, volume, x + i, side + i), count, cut);
            }
        }
    }
    return count;
}

size_t akqi_find_cuts(akqi_cut_finder *finder, double volume, double diagonal, double *cut) {
    const size_t ratios = finder->ratio_count;
    cut[ratios] = diagonal;
    for (size_t r = 0; r < ratios; r++) {
        cut[ratios - 1 - r] = diagonal - finder->log_ratio[r];
        cut[ratios + 1 + r] = diagonal + finder->log_ratio[r];
    }
    const size_t count = 2 * ratios + 1;
    return finder->edge_count > 0 ? add_edges(finder, volume, diagonal, count, cut) : count;
}
