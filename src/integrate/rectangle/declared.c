/* An edge's crossings with a line are found from its function alone, without kernel values.
 *
 * 1. Sample the function at the line rule's nodes, between each two of the other cuts.
 * 2. Where it comes nearest to 0 without changing sign, search for its extremum.
 * 3. Bisect each change of sign down to adjacent doubles. */
#include "integrate/rectangle/declared.h"

#include "core/status.h"

enum { MOST_POINTS = AKQI_RECT_MOST_NODES + 2 };

/* An extremum is found to 0.618^40 = 4e-9 of its bracket, and so its value to a rounding. */
enum { GOLDEN_STEPS = 40 };
#define GOLDEN_PART 0.3819660112501051

/* The part of an interval's width at which a second sample shows the slope at its end, and at which
 * a pattern is clear of the change that made the cut. */
#define NEAR_END 1e-7

/* Patterns are compared on PATTERN_LINES + 1 lines between two cuts. Each two of those lines get at
 * most MOST_CHANGES cuts, since rounding makes the pattern flicker where two edges touch. */
enum { PATTERN_LINES = 6, MOST_CHANGES = 8 };

typedef struct edge_on_line {
    const akqi_breaks *breaks;
    size_t edge;
    akqi_rect_line line;
} edge_on_line;

static void sample_side(const edge_on_line *e, size_t n, const double *volume, double *side) {
    double held[MOST_POINTS];
    for (size_t i = 0; i < n; i++) {
        held[i] = e->line.held;
    }
    const bool is_along_v = e->line.along == 0;
    akqi_edge_side(e->breaks, e->edge, n, is_along_v ? volume : held, is_along_v ? held : volume,
                   side);
}

static double side_at(const edge_on_line *e, double volume) {
    double side = NAN;
    sample_side(e, 1, &volume, &side);
    return side;
}

static akq_status cut_at_root(const edge_on_line *e, double low, double high, bool is_low_positive,
                              akqi_rect_list *cuts) {
    double middle = low + (high - low) / 2;
    while (middle > low && middle < high) {
        *((side_at(e, middle) > 0) == is_low_positive ? &low : &high) = middle;
        middle = low + (high - low) / 2;
    }
    return akqi_rect_append(cuts, 1, &low);
}

/* Golden section, from three volumes of which the middle one has the function nearest to 0. */
static akq_status cut_around_extremum(const edge_on_line *e, const double volume[3], double side,
                                      akqi_rect_list *cuts) {
    double end[] = {volume[0], volume[2]};
    double best = volume[1];
    for (int step = 0; step < GOLDEN_STEPS; step++) {
        const size_t wider = end[1] - best > best - end[0];
        const double trial = best + GOLDEN_PART * (end[wider] - best);
        const double there = side_at(e, trial);
        if ((there > 0) != (side > 0)) {
            AKQI_TRY(cut_at_root(e, end[0], trial, side > 0, cuts));
            return cut_at_root(e, trial, end[1], there > 0, cuts);
        }
        if (fabs(there) < fabs(side)) {
            end[1 - wider] = best;
            best = trial;
            side = there;
        } else {
            end[wider] = trial;
        }
    }
    return AKQ_OK;
}

static akq_status cut_at_edge(const edge_on_line *e, size_t n, const double *volume,
                              akqi_rect_list *cuts, bool *starts_positive) {
    double side[MOST_POINTS];
    sample_side(e, n, volume, side);
    *starts_positive = side[0] > 0;
    for (size_t i = 1; i < n; i++) {
        const bool is_positive = side[i] > 0;
        if ((side[i - 1] > 0) != is_positive) {
            AKQI_TRY(cut_at_root(e, volume[i - 1], volume[i], !is_positive, cuts));
        } else if (i + 1 < n && (side[i + 1] > 0) == is_positive &&
                   fabs(side[i]) < fabs(side[i - 1]) && fabs(side[i]) < fabs(side[i + 1])) {
            AKQI_TRY(cut_around_extremum(e, volume + i - 1, side[i], cuts));
        }
    }
    return AKQ_OK;
}

/* A step of the Fowler-Noll-Vo hash. */
static void mix(uint64_t *hash, size_t number) {
    *hash = (*hash ^ number) * 1099511628211U;
}

static akq_status cut_at_edges(const akqi_rect_matrix *matrix, akqi_rect_line line, double from,
                               double to, akqi_rect_list *cuts, uint64_t *pattern) {
    const size_t n = matrix->line_rule.size + 2;
    double volume[MOST_POINTS];
    akqi_rect_place_nodes(&matrix->line_rule, from, to, 1, volume + 1);
    volume[0] = from;
    volume[1] = fmin(from + NEAR_END * (to - from), volume[2]);
    volume[n - 2] = fmax(to - NEAR_END * (to - from), volume[n - 3]);
    volume[n - 1] = to;
    for (size_t edge = 0; edge < matrix->breaks.edge_count; edge++) {
        const edge_on_line e = {&matrix->breaks, edge, line};
        bool starts_positive = false;
        const size_t before = cuts->count;
        AKQI_TRY(cut_at_edge(&e, n, volume, cuts, &starts_positive));
        mix(pattern, 2 * (cuts->count - before) + starts_positive);
    }
    return AKQ_OK;
}

akq_status akqi_rect_segment_cuts(const akqi_rect_axis *axis, size_t bin, akqi_rect_list *cuts) {
    const size_t first = axis->first[bin];
    return akqi_rect_append(cuts, axis->first[bin + 1] - first + 1, axis->end.item + first);
}

static akq_status cut_within(const double edge[2], double volume, akqi_rect_list *cuts) {
    return volume > edge[0] && volume < edge[1] ? akqi_rect_append(cuts, 1, &volume) : AKQ_OK;
}

akq_status akqi_rect_declared_cuts(const akqi_rect_matrix *matrix, akqi_rect_line line, size_t bin,
                                   akqi_rect_list *cuts, uint64_t *pattern) {
    const akqi_breaks *breaks = &matrix->breaks;
    const double *edge = matrix->axis[line.along].edge + bin;
    cuts->count = 0;
    *pattern = 1;
    AKQI_TRY(akqi_rect_segment_cuts(&matrix->axis[line.along], bin, cuts));
    AKQI_TRY(cut_within(edge, line.held, cuts));
    for (size_t k = 0; k < breaks->ratio_count; k++) {
        AKQI_TRY(cut_within(edge, line.held * breaks->ratio[k], cuts));
        AKQI_TRY(cut_within(edge, line.held / breaks->ratio[k], cuts));
    }
    if (breaks->edge_count == 0) {
        return AKQ_OK;
    }
    akqi_rect_sort(cuts);
    for (size_t i = 1, others = cuts->count; i < others; i++) {
        const size_t first_root = cuts->count;
        AKQI_TRY(cut_at_edges(matrix, line, cuts->item[i - 1], cuts->item[i], cuts, pattern));
        for (size_t a = first_root; a < cuts->count; a++) {
            for (size_t b = first_root; b < a; b++) {
                mix(pattern, cuts->item[a] < cuts->item[b] * (1 - AKQI_RECT_INSET));
            }
        }
    }
    return AKQ_OK;
}

typedef struct pattern_search {
    const akqi_rect_matrix *matrix;
    size_t along, bin;
    akqi_rect_list *scratch, *outer_cuts;
} pattern_search;

typedef struct held_line {
    double held;
    uint64_t pattern;
} held_line;

static akq_status read_pattern(const pattern_search *s, double held, held_line *line) {
    line->held = held;
    return akqi_rect_declared_cuts(s->matrix, (akqi_rect_line){s->along, held}, s->bin, s->scratch,
                                   &line->pattern);
}

/* Bisects for each change of the pattern between two lines, from the lowest up. */
static akq_status cut_at_changes(const pattern_search *s, held_line low, held_line last) {
    for (int changes = 0; changes < MOST_CHANGES && low.pattern != last.pattern; changes++) {
        held_line high = last;
        double middle = low.held + (high.held - low.held) / 2;
        while (middle > low.held && middle < high.held) {
            held_line there;
            AKQI_TRY(read_pattern(s, middle, &there));
            *(there.pattern == low.pattern ? &low : &high) = there;
            middle = low.held + (high.held - low.held) / 2;
        }
        AKQI_TRY(akqi_rect_append(s->outer_cuts, 1, &low.held));
        low = high;
    }
    return AKQ_OK;
}

akq_status akqi_rect_cut_at_intersections(const akqi_rect_matrix *matrix, size_t along, size_t bin,
                                          akqi_rect_list *scratch, akqi_rect_list *outer_cuts) {
    const pattern_search s = {matrix, along, bin, scratch, outer_cuts};
    akqi_rect_sort(outer_cuts);
    for (size_t i = 1, count = outer_cuts->count; i < count; i++) {
        const double from = outer_cuts->item[i - 1];
        const double length = outer_cuts->item[i] - from;
        held_line low = {0, 0};
        for (int k = 0; length > 0 && k <= PATTERN_LINES; k++) {
            const double part = NEAR_END + (1 - 2 * NEAR_END) * k / PATTERN_LINES;
            held_line high;
            AKQI_TRY(read_pattern(&s, from + part * length, &high));
            AKQI_TRY(k > 0 ? cut_at_changes(&s, low, high) : AKQ_OK);
            low = high;
        }
    }
    return AKQ_OK;
}
