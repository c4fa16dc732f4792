/* The mean of any kernel over each cell of a matrix, to a tolerance relative to that cell alone.
 *
 * 1. Apply one product rule to all cells. This finishes those in which the kernel is smooth.
 * 2. Where a callback was rough, search the same nodes for thin regions, and follow each through
 *    all cells (ridge.c).
 * 3. Take an iterated integral over each unfinished cell, with an equal share of the values that
 * are left. Repeat for those that a new ridge has reopened, or that a larger share would help. */
#include "integrate/rectangle/means.h"

#include <stdlib.h>

#include "core/status.h"
#include "integrate/rectangle/iterated.h"
#include "integrate/rectangle/product.h"

/* The tolerances that are aimed at. Below the first, the null rules show only roundings. Above the
 * second, an error would be too large a part of the value for its estimate to be trusted. */
#define FINEST_RTOL 2e-14
#define LOOSEST_RTOL 1e-3

/* The values that steps 2 and 3 may take. A curve passes through about as many cells as there are
 * rows and columns, so the limit grows with their number. A callback's ridges get 1/RIDGE_SHARE. */
#define LEAST_VALUES ((size_t)18000000)
#define VALUES_PER_BIN ((size_t)500000)
enum { RIDGE_SHARE = 3 };

static akq_status search_rough_cells(akqi_rect_workspace *work) {
    const akqi_rect_matrix *matrix = work->ridges.matrix;
    const size_t columns = matrix->axis[1].bins;
    for (size_t entry = 0; entry < matrix->axis[0].bins * columns; entry++) {
        if (matrix->needs[entry] & AKQI_RECT_ROUGH) {
            const size_t cell[] = {entry / columns, entry % columns};
            AKQI_TRY(akqi_rect_ridges_enter(&work->ridges, cell));
            AKQI_TRY(akqi_rect_search_cell(&work->ridges, &work->inner));
        }
    }
    return AKQ_OK;
}

static size_t count_unfinished(const akqi_rect_matrix *matrix) {
    size_t count = 0;
    for (size_t entry = 0; entry < matrix->axis[0].bins * matrix->axis[1].bins; entry++) {
        count += (matrix->needs[entry] & AKQI_RECT_UNFINISHED) != 0;
    }
    return count;
}

/* A new round is worth its values if there are new ridges, or if its shares are twice as large. */
static akq_status finish_cells(akqi_rect_workspace *work, size_t allowed) {
    akqi_rect_matrix *matrix = work->ridges.matrix;
    const size_t columns = matrix->axis[1].bins;
    const size_t limit = matrix->evals + allowed;
    size_t share = 0;
    size_t chords = work->ridges.all.count;
    for (size_t count = count_unfinished(matrix); count > 0; count = count_unfinished(matrix)) {
        const size_t new_share = (limit - matrix->evals) / count;
        if (new_share <= 2 * share && chords == work->ridges.all.count) {
            break;
        }
        share = new_share;
        chords = work->ridges.all.count;
        for (size_t entry = 0; entry < matrix->axis[0].bins * columns; entry++) {
            if ((matrix->needs[entry] & AKQI_RECT_UNFINISHED) && limit - matrix->evals >= share) {
                AKQI_TRY(
                    akqi_rect_iterate(work, (size_t[]){entry / columns, entry % columns}, share));
            }
        }
    }
    return AKQ_OK;
}

static akq_status refine(akqi_rect_matrix *matrix, bool *is_incomplete) {
    const size_t by_bins = VALUES_PER_BIN * (matrix->axis[0].bins + matrix->axis[1].bins);
    const size_t allowed = by_bins > LEAST_VALUES ? by_bins : LEAST_VALUES;
    const size_t for_ridges = matrix->has_callback ? allowed / RIDGE_SHARE : 0;
    akqi_rect_workspace work = {.ridges = {.matrix = matrix, .evals_left = for_ridges}};
    akq_status status = matrix->has_callback ? search_rough_cells(&work) : AKQ_OK;
    if (status == AKQ_OK) {
        status = finish_cells(&work, allowed - for_ridges);
    }
    *is_incomplete = work.ridges.is_incomplete;
    akqi_rect_release_ridges(&work.ridges);
    akqi_rect_release_mesh(&work.outer);
    akqi_rect_release_mesh(&work.inner);
    return status;
}

static void advise(const akqi_rect_matrix *matrix, double rtol, double worst) {
    if (rtol < FINEST_RTOL && worst <= FINEST_RTOL) {
        akqi_extend_message("; no tolerance below %g is sure to be met", FINEST_RTOL);
    } else if (matrix->has_callback) {
        akqi_extend_message(
            "; declare the kernel's breaks and edges, or loosen rtol if it is noisy "
            "or computed in single precision");
    }
}

/* Fills the lower triangle of a mirrored matrix, and gives the status of the whole. */
static akq_status conclude(const akqi_rect_matrix *matrix, double rtol, bool is_incomplete) {
    const size_t columns = matrix->axis[1].bins;
    size_t misses = 0;
    size_t worst = 0;
    for (size_t i = 0; i < matrix->axis[0].bins; i++) {
        for (size_t j = 0; j < columns; j++) {
            const size_t entry = akqi_rect_entry(matrix, i, j);
            if (!isfinite(matrix->beta[entry])) {
                return AKQI_FAIL(AKQ_ERANGE, "the mean over the bins %zu and %zu overflows", i, j);
            }
            matrix->beta[i * columns + j] = matrix->beta[entry];
            if (matrix->error[entry] > (float)fmin(rtol, LOOSEST_RTOL)) {
                misses++;
                worst = matrix->error[entry] > matrix->error[worst] ? entry : worst;
            }
        }
    }
    if (misses == 0 && !is_incomplete) {
        return AKQ_OK;
    }
    if (misses == 0) {
        akqi_set_message("the kernel's thin regions could not all be followed");
    } else {
        akqi_set_message(
            "%zu of the means miss the tolerance %g; the worst, over the bins %zu of v "
            "and %zu of w, ",
            misses, rtol, worst / columns, worst % columns);
        if (is_incomplete || isinf(matrix->error[worst])) {
            akqi_extend_message("has no error bound, since the kernel values ran out");
        } else {
            akqi_extend_message("may be off by %.1e relative", (double)matrix->error[worst]);
        }
    }
    advise(matrix, rtol, is_incomplete ? INFINITY : matrix->error[worst]);
    return AKQ_ETOL;
}

static akq_status integrate(akqi_rect_matrix *matrix, const akqi_rect_bins bins[2], double rtol) {
    const size_t cells = bins[0].count * bins[1].count;
    AKQI_TRY(akqi_rect_plan(matrix, bins));
    matrix->error = calloc(cells, sizeof *matrix->error);
    matrix->needs = calloc(cells, sizeof *matrix->needs);
    if (matrix->error == NULL || matrix->needs == NULL) {
        return AKQI_FAIL(AKQ_ENOMEM, "no memory for %zu pairs of bins", cells);
    }
    AKQI_TRY(akqi_rect_product_pass(matrix));
    bool is_incomplete = false;
    AKQI_TRY(refine(matrix, &is_incomplete));
    return conclude(matrix, rtol, is_incomplete);
}

akq_status akqi_rect_means(const akq_kernel *kernel, const akqi_rect_bins bins[2], bool mirrored,
                           double rtol, double *beta) {
    akqi_rect_matrix matrix = {.kernel = kernel,
                               .mirrored = mirrored,
                               .rtol = fmin(fmax(rtol, FINEST_RTOL), LOOSEST_RTOL)};
    matrix.beta = beta;
    const akq_status status = integrate(&matrix, bins, rtol);
    akqi_rect_release(&matrix);
    return status;
}
