/* The engine of hermite.h: the sums over each grid of a block of cells. */
#include "modal/axis.h"
#include "modal/change_lanes.h"

/* The sums of one order over a grid. */
typedef struct sums {
    lanes loss; /* Σ weight v^k β */
    lanes gain; /* Σ weight β times GAIN's φ, or over a triangle, times L^k t P(t) */
} sums;

/* (a/unit)^(3k) for the nodes from `first` to before `end`. Moments of the diameter take no
 * logarithm. */
LANES_INLINE void take_powers(const block *b, const axis *along, size_t first, size_t end,
                              double order, lanes *power) {
    const lanes inverse_unit = lanes_of(1 / b->rule->unit);
    const int thirds = (int)(3 * order);
    for (size_t i = first; i < end; i++) {
        const lanes size = along->node[i].size * inverse_unit;
        if (thirds != 3 * order) {
            power[i] = lanes_exp(lanes_of(3 * order) * lanes_log(size));
            continue;
        }
        lanes product = size;
        for (int factors = 1; factors < thirds; factors++) {
            product *= size;
        }
        power[i] = product;
    }
}

LANES_INLINE lanes inverse_volume(sphere node) {
    return node.inverse * node.inverse * node.inverse;
}

/* Multiplies the kernel's values by the columns' weights, halved on a diagonal, and gives the sum
 * of each row times its own weight. */
LANES_INLINE void weigh_tile(const tile *part, lanes *beta, lanes *row_sum) {
    const lanes *weight = part->w->weight;
    const size_t columns = part->w->n;
    for (size_t i = part->top; i < part->top + part->rows; i++) {
        size_t j = part->is_triangle ? i : 0;
        lanes sum = *beta *= weight[j] * lanes_of(part->is_triangle ? 0.5 : 1);
        for (beta++, j++; j < columns; beta++, j++) {
            sum += *beta *= weight[j];
        }
        row_sum[i] = sum * part->v->weight[i];
    }
}

/* In a triangle the columns are the larger, and L^k t = v w^(k-1). */
LANES_INLINE lanes sum_triangle(const tile *part, const change_lanes *change, const lanes *power,
                                const lanes *beta) {
    const axis *along = part->v;
    lanes inverse[AKQI_SMALL_RULE_MAX];
    for (size_t j = part->top; j < along->n; j++) {
        inverse[j] = inverse_volume(along->node[j]);
    }
    lanes total = lanes_of(0);
    for (size_t i = part->top; i < part->top + part->rows; i++) {
        const lanes volume = along->node[i].volume;
        lanes sum = lanes_of(0);
        for (size_t j = i; j < along->n; j++) {
            const lanes t = volume * inverse[j];
            sum = lanes_fma((power[j] * t) * *beta++, change_at(change, t - lanes_of(0.5)), sum);
        }
        total = lanes_fma(sum, along->weight[i], total);
    }
    return total;
}

LANES_INLINE lanes sum_gain(const block *b, const tile *part, size_t k, const change_lanes *change,
                            const lanes *row_power, const lanes *beta) {
    const size_t columns = part->w->n;
    lanes power[AKQI_SMALL_RULE_MAX];
    lanes inverse[AKQI_SMALL_RULE_MAX];
    take_powers(b, part->w, 0, columns, b->plan->order[k], power);
    for (size_t j = 0; j < columns; j++) {
        inverse[j] = inverse_volume(part->w->node[j]);
    }
    lanes total = lanes_of(0);
    for (size_t i = part->top; i < part->top + part->rows; i++) {
        const powers v = {part->v->node[i].volume, inverse_volume(part->v->node[i]), row_power[i]};
        lanes sum = lanes_of(0);
        for (size_t j = 0; j < columns; j++) {
            const powers w = {part->w->node[j].volume, inverse[j], power[j]};
            sum = lanes_fma(*beta++, change_of(change, v, w, false), sum);
        }
        total = lanes_fma(sum, part->v->weight[i], total);
    }
    return total;
}

LANES_INLINE void add_order(const block *b, const tile *part, size_t k, const lanes *beta,
                            const lanes *row_sum, sums *to) {
    const double order = b->plan->order[k];
    const size_t end = part->top + part->rows;
    lanes loss = to->loss;
    if (order == 0) {
        for (size_t i = part->top; i < end; i++) {
            loss += row_sum[i];
        }
        to->loss = loss;
        return;
    }
    lanes power[AKQI_SMALL_RULE_MAX];
    take_powers(b, part->v, part->top, part->is_triangle ? part->v->n : end, order, power);
    for (size_t i = part->top; i < end; i++) {
        loss = lanes_fma(power[i], row_sum[i], loss);
    }
    to->loss = loss;
    if (order != 1) {
        change_lanes change;
        spread_change(&b->plan->change[k], &change);
        to->gain += part->is_triangle ? sum_triangle(part, &change, power, beta)
                                      : sum_gain(b, part, k, &change, power, beta);
    }
}

static akq_status add_grid(const block *b, workspace *space, unsigned orders, tile part,
                           sums *all) {
    for (part.top = 0; part.top < part.v->n; part.top += part.rows) {
        const size_t longest = part.w->n - (part.is_triangle ? part.top : 0);
        const size_t left = part.v->n - part.top;
        part.rows = left * longest <= AKQI_TILE_ROOM ? left : AKQI_TILE_ROOM / longest;
        part.size = part.rows * longest - (part.is_triangle ? part.rows * (part.rows - 1) / 2 : 0);
        AKQI_TRY(evaluate_tile(b, space, &part));
        lanes row_sum[AKQI_SMALL_RULE_MAX];
        weigh_tile(&part, space->tile[0], row_sum);
        for (size_t k = 0; k < b->plan->orders; k++) {
            if ((orders & AKQI_BIT(k)) != 0) {
                add_order(b, &part, k, space->tile[0], row_sum, &all[k]);
            }
        }
    }
    return AKQ_OK;
}

/* A triangle is half of the plane, which is the half in R_k[i][i]. A kernel that is not symmetric
 * takes the mean of the two triangles. */
static akq_status rates_within(block *b, workspace *space, size_t i, sums *all) {
    const akq_modal *plan = b->plan;
    const int triangles = plan->kernel->traits.symmetric ? 1 : 2;
    for (size_t g = 0; b->present[i] != 0 && g < b->rule->within_count; g++) {
        const akqi_grid *grid = &b->rule->within[g];
        axis along;
        get_axis(b, space, i, grid->row_tilt, 0, &along);
        for (int half = 0; half < triangles; half++) {
            const tile whole = {&along, &along, .is_triangle = true, .is_swapped = half == 1};
            AKQI_TRY(add_grid(b, space, grid->orders, whole, all));
        }
    }
    for (size_t k = 0; k < plan->orders; k++) {
        write_rate(b, k, i, i, all[k].gain - all[k].loss, triangles == 1 ? 1 : 0.5);
    }
    return AKQ_OK;
}

static akq_status rates_between(block *b, workspace *space, size_t i, size_t j, sums *all) {
    const akq_modal *plan = b->plan;
    for (size_t g = 0; (b->present[i] & b->present[j]) != 0 && g < b->rule->between_count; g++) {
        const akqi_grid *grid = &b->rule->between[g];
        axis v;
        axis w;
        get_axis(b, space, i, grid->row_tilt, 0, &v);
        get_axis(b, space, j, grid->column_tilt, 1, &w);
        AKQI_TRY(add_grid(b, space, grid->orders, (tile){.v = &v, .w = &w}, all));
    }
    for (size_t k = 0; k < plan->orders; k++) {
        write_rate(b, k, i, j, all[k].loss, -1);
        write_rate(b, k, j, i, plan->order[k] == 1 ? all[k].loss : all[k].gain, 1);
    }
    return AKQ_OK;
}

static akq_status run(const akq_modal *plan, const akqi_hermite_rule *rule, const akqi_cells *cells,
                      size_t first, unsigned *waiting) {
    block b;
    b.plan = plan;
    b.rule = rule;
    b.cells = cells;
    b.first = first;
    b.asked = b.accepted = *waiting;
    read_conditions(&b, &rule->domain);
    read_modes(&b, &rule->domain);
    workspace space;
    for (size_t place = 0; place < (rule->keeps_every_axis ? plan->modes * rule->tilt_count : 2);
         place++) {
        space.held[place] = 0;
    }
    for (size_t i = 0; i < plan->modes && b.accepted != 0; i++) {
        for (size_t j = i; j < plan->modes; j++) {
            sums all[AKQI_MOST_ORDERS];
            for (size_t k = 0; k < plan->orders; k++) {
                all[k] = (sums){lanes_of(0), lanes_of(0)};
            }
            AKQI_TRY(i == j ? rates_within(&b, &space, i, all)
                            : rates_between(&b, &space, i, j, all));
        }
    }
    *waiting &= ~b.accepted;
    return AKQ_OK;
}

const akqi_hermite_engine AKQI_FOR_THIS_ISA(akqi_hermite_engine) = {LANES, run};
