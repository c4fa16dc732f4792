#include "average/sentinel.h"

#include "average/ladder.h"
#include "average/weigh.h"

/* Each answers for the stretch back to the post before it, or to the grid. */
typedef struct posts {
    size_t count;
    double x[2][AKQI_MOST_SENTINELS], back[2][AKQI_MOST_SENTINELS];
    double lever[AKQI_MOST_SENTINELS]; /* that stretch over the next one; 0 for the last of a ray */
} posts;

typedef struct field {
    akqi_ladder ladders[2];
    const double (*ends)[2];
    posts all;
} field;

/* Along an axis a ray heads down (-1), up (1) or nowhere (0), from a rung near the centre. */
typedef struct ray {
    int heading[2], start[2];
    size_t most_posts;
} ray;

enum { SHORT_RAY = 4, LONG_RAY = 16 };

/* The x at a number of half rungs from the centre, or false past the end of the ladder. */
static bool climb(const akqi_ladder *ladder, int halves, double *x) {
    const int place = 2 * (int)ladder->centre + halves;
    if (place < 0 || place > 2 * ((int)ladder->size - 1)) {
        return false;
    }
    *x = (ladder->x[place / 2] + ladder->x[(place + 1) / 2]) / 2;
    return true;
}

/* Posts stand on every rung, and near the grid between them too. */
static void post_ray(field *around, ray line) {
    posts *all = &around->all;
    const size_t first = all->count;
    double back[2];
    double stretch = 0;
    for (int halves = 2; all->count < first + line.most_posts; halves += halves < 8 ? 1 : 2) {
        double x[2];
        bool is_outside = false;
        for (size_t axis = 0; axis < 2; axis++) {
            const int heading = line.heading[axis];
            if (!climb(&around->ladders[axis], 2 * line.start[axis] + heading * halves, &x[axis])) {
                return;
            }
            const double end = heading == 0 ? x[axis] : around->ends[axis][heading > 0];
            const bool is_past = heading * (x[axis] - end) > 0;
            is_outside = is_outside || is_past;
            back[axis] = all->count > first ? all->x[axis][all->count - 1]
                         : is_past          ? end
                                            : x[axis];
        }
        if (is_outside) {
            const size_t post = all->count++;
            const double length = fabs(x[0] - back[0]) + fabs(x[1] - back[1]);
            for (size_t axis = 0; axis < 2; axis++) {
                all->x[axis][post] = x[axis];
                all->back[axis][post] = back[axis];
            }
            all->lever[post] = 0;
            if (post > first) {
                all->lever[post - 1] = stretch / length;
            }
            stretch = length;
        }
    }
}

/* Both ways along an axis, at the centre of the other. A power of up to 2 moves the peak of a wide
 * lognormal mode by twice its width in z, so short rays stand on its rungs that far out. */
static void post_axis(field *around, size_t axis, const akqi_mode *other) {
    const double peak = other->family->range(other, 2 - other->slope, 0).to;
    const int reach =
        (peak >= other->family->quantile(other, 2)) + (peak >= other->family->quantile(other, 6));
    for (int rung = -reach; rung <= reach; rung++) {
        for (int heading = -1; heading <= 1; heading += 2) {
            ray line = {.most_posts = rung == 0 ? LONG_RAY : SHORT_RAY};
            line.heading[axis] = heading;
            line.start[!axis] = rung;
            post_ray(around, line);
        }
    }
}

static void post_all(const akqi_moment *moment, field *around) {
    const akqi_traits *traits = akqi_kernel_traits(moment->kernel);
    const bool is_square = akqi_moment_is_square(moment);
    around->ladders[0] = akqi_mode_ladder(moment, 0);
    around->ladders[1] = is_square ? around->ladders[0] : akqi_mode_ladder(moment, 1);
    around->all.count = 0;
    post_axis(around, 0, &moment->w);
    post_ray(around, (ray){.heading = {-1, -1}, .most_posts = LONG_RAY});
    post_ray(around, (ray){.heading = {1, 1}, .most_posts = LONG_RAY});
    post_ray(around, (ray){.heading = {-1, 1}, .most_posts = SHORT_RAY});
    if (!is_square || !traits->symmetric) {
        post_axis(around, 1, &moment->v);
        post_ray(around, (ray){.heading = {1, -1}, .most_posts = SHORT_RAY});
    }
}

typedef struct places {
    double volume[2][AKQI_MOST_SENTINELS];
    double log_ratio[AKQI_MOST_SENTINELS], log_weight[AKQI_MOST_SENTINELS];
} places;

static void locate(const akqi_moment *moment, size_t n, const double *x_v, const double *x_w,
                   places *at) {
    double log_weight_w[AKQI_MOST_SENTINELS];
    moment->v.family->locate(&moment->v, n, x_v, at->volume[0], at->log_weight);
    moment->w.family->locate(&moment->w, n, x_w, at->volume[1], log_weight_w);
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
    field around;
    around.ends = ends;
    post_all(moment, &around);
    const posts *all = &around.all;
    const size_t n = all->count;
    *bound = INFINITY;
    if (n == 0) {
        return AKQ_OK;
    }

    places at;
    double beta[AKQI_MOST_SENTINELS];
    locate(moment, n, all->x[0], all->x[1], &at);
    *evals += n;
    AKQI_TRY(akqi_kernel_pairs(moment->kernel, n, at.volume[0], at.volume[1], beta));
    for (size_t i = 0; i < n; i++) {
        beta[i] = isinf(beta[i]) ? DBL_MAX : fabs(beta[i]);
    }
    const double at_posts = largest_term(moment, n, &at, beta);

    /* The power law through two posts, followed back, is what a jump in that stretch lands on. */
    for (size_t i = 0; i + 1 < n; i++) {
        if (all->lever[i] > 0 && beta[i + 1] > 0) {
            beta[i] *= pow(beta[i] / beta[i + 1], all->lever[i]);
        }
    }
    locate(moment, n, all->back[0], all->back[1], &at);
    const double behind = largest_term(moment, n, &at, beta);
    *bound = (100 * at_posts + 20 * behind) * around.ladders[0].unit * around.ladders[1].unit;
    return AKQ_OK;
}
