/* The crossings of edges are found from their functions alone, without kernel values.
 *
 * 1. On a line, seek each edge's roots from the line rule's nodes, between each two of the other
 *    cuts.
 * 2. Across the lines of a cell, compare how the roots lie among each other and the other cuts, and
 *    bisect wherever that pattern changes. */
#include "integrate/rectangle/declared.h"

#include "core/status.h"
#include "integrate/edge_roots.h"

enum { MOST_POINTS = AKQI_RECT_MOST_NODES + 2 };

/* The part of an interval's width at which a second sample shows the slope at its end, and at which
 * a pattern is clear of the change that made the cut. */
#define NEAR_END 1e-7

/* Patterns are compared on PATTERN_LINES + 1 lines between two cuts. Each two of those lines get at
 * most MOST_CHANGES cuts, since rounding makes the pattern flicker where two edges touch. */
enum { PATTERN_LINES = 6, MOST_CHANGES = 8 };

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
    for (size_t k = 0; k < matrix->edge_count; k++) {
        const akqi_rect_edge edge = matrix->edges[k];
        const akqi_edge_line on_line = {&matrix->breaks, edge.index,
                                        (line.along == 1) != edge.is_image, line.held};
        akqi_roots roots;
        akqi_find_roots(&on_line, n, volume, &roots);
        mix(pattern, 2 * roots.count + roots.starts_positive);
        for (size_t i = 0; i < roots.count; i++) {
            AKQI_TRY(akqi_rect_append(cuts, 1, &(double){(double)roots.root[i].volume}));
        }
    }
    return AKQ_OK;
}

akq_status akqi_rect_segment_cuts(const akqi_rect_axis *axis, size_t bin, akqi_rect_list *cuts) {
    const size_t first = axis->first[bin];
    return akqi_rect_append(cuts, axis->first[bin + 1] - first + 1, axis->end.item + first);
}

akq_status akqi_rect_declared_cuts(const akqi_rect_matrix *matrix, akqi_rect_line line, size_t bin,
                                   akqi_rect_list *cuts, uint64_t *pattern) {
    const akqi_breaks *breaks = &matrix->breaks;
    const double *edge = matrix->axis[line.along].edge + bin;
    cuts->count = 0;
    *pattern = 1;
    AKQI_TRY(akqi_rect_segment_cuts(&matrix->axis[line.along], bin, cuts));
    AKQI_TRY(akqi_rect_append_within(cuts, edge, line.held));
    for (size_t k = 0; k < breaks->ratio_count; k++) {
        AKQI_TRY(akqi_rect_append_within(cuts, edge, line.held * breaks->ratio[k]));
        AKQI_TRY(akqi_rect_append_within(cuts, edge, line.held / breaks->ratio[k]));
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
