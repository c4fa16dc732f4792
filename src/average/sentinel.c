#include "average/sentinel.h"

#include "average/ladder.h"
#include "average/weigh.h"

/* Each stands on a rung, and answers for the stretch back to the post before it or to the grid. */
typedef struct posts {
    size_t count;
    double x[2][AKQI_MOST_SENTINELS], back[2][AKQI_MOST_SENTINELS];
    double lever[AKQI_MOST_SENTINELS]; /* that stretch over the next one; 0 for the last of a ray */
} posts;

/* Along one axis, at the centre of the other. */
static void post_ray(const akqi_ladder ladders[2], size_t axis, bool upward, double end,
                     posts *all) {
    const akqi_ladder *along = &ladders[axis];
    const size_t first = all->count;
    double back = end;
    for (size_t i = 0; i < along->size; i++) {
        const double x = along->x[upward ? i : along->size - 1 - i];
        if (upward ? x <= end : x >= end) {
            continue;
        }
        const size_t post = all->count++;
        all->x[axis][post] = x;
        all->back[axis][post] = back;
        all->x[!axis][post] = all->back[!axis][post] = ladders[!axis].x[ladders[!axis].centre];
        all->lever[post] = 0;
        if (post > first) {
            all->lever[post - 1] = (back - all->back[axis][post - 1]) / (x - back);
        }
        back = x;
    }
}

/* Where both volumes are far out on the same side. */
static void post_corners(const akqi_ladder ladders[2], const double ends[2], posts *all) {
    for (size_t i = 0; i < ladders[0].size; i++) {
        const size_t match = ladders[1].centre + i - ladders[0].centre;
        const double x = ladders[0].x[i];
        if (match < ladders[1].size && (x < ends[0] || x > ends[1])) {
            const size_t post = all->count++;
            all->x[0][post] = all->back[0][post] = x;
            all->x[1][post] = all->back[1][post] = ladders[1].x[match];
            all->lever[post] = 0;
        }
    }
}

typedef struct places {
    double volume[2][AKQI_MOST_SENTINELS];
    double log_ratio[AKQI_MOST_SENTINELS], log_weight[AKQI_MOST_SENTINELS];
} places;

static void locate(const akqi_moment *moment, size_t n, const double *x_v, const double *x_w,
                   places *at) {
    const akqi_weigher *weigher = AKQI_PICK_ISA(akqi_weigher);
    double log_weight_w[AKQI_MOST_SENTINELS];
    weigher->locate(&moment->v, n, x_v, at->volume[0], at->log_weight);
    weigher->locate(&moment->w, n, x_w, at->volume[1], log_weight_w);
    for (size_t i = 0; i < n; i++) {
        at->log_ratio[i] = x_v[i] - x_w[i];
        at->log_weight[i] += log_weight_w[i];
    }
}

static double largest_term(const akqi_moment *moment, size_t n, const places *at,
                           const double *beta) {
    double term[AKQI_MOST_SENTINELS];
    AKQI_PICK_ISA(akqi_weigher)
        ->weigh(moment, n, at->log_ratio, moment->offset, 1, at->log_weight, 0, beta, term);
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        largest = fabs(term[i]) > largest ? fabs(term[i]) : largest;
    }
    return largest;
}

akq_status akqi_look_beyond(const akqi_moment *moment, const double ends[2][2], double *bound,
                            size_t *evals) {
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    const bool is_square =
        moment->change == AKQ_LOSS && akqi_modes_are_equal(&moment->v, &moment->w);
    akqi_ladder ladders[2];
    ladders[0] = akqi_mode_ladder(&moment->v, traits);
    ladders[1] = is_square ? ladders[0] : akqi_mode_ladder(&moment->w, traits);
    posts all;
    all.count = 0;
    for (size_t axis = 0; axis < (is_square && traits->symmetric ? 1U : 2U); axis++) {
        post_ray(ladders, axis, false, ends[axis][0], &all);
        post_ray(ladders, axis, true, ends[axis][1], &all);
    }
    post_corners(ladders, ends[0], &all);
    const size_t n = all.count;
    *bound = INFINITY;
    if (n == 0) {
        return AKQ_OK;
    }

    places at;
    double beta[AKQI_MOST_SENTINELS];
    locate(moment, n, all.x[0], all.x[1], &at);
    *evals += n;
    AKQI_TRY(akqi_kernel_pairs(moment->kernel, n, at.volume[0], at.volume[1], beta));
    for (size_t i = 0; i < n; i++) {
        beta[i] = isinf(beta[i]) ? DBL_MAX : fabs(beta[i]);
    }
    const double at_posts = largest_term(moment, n, &at, beta);

    /* The power law through two posts, followed back, is what a jump in that stretch lands on. */
    for (size_t i = 0; i + 1 < n; i++) {
        if (all.lever[i] > 0 && beta[i + 1] > 0) {
            beta[i] *= pow(beta[i] / beta[i + 1], all.lever[i]);
        }
    }
    locate(moment, n, all.back[0], all.back[1], &at);
    const double behind = largest_term(moment, n, &at, beta);
    *bound = (100 * at_posts + 20 * behind) * ladders[0].unit * ladders[1].unit;
    return AKQ_OK;
}
