/* The loop across cells, which hands each to the first rule that takes it: see plan.h. */
#include "core/environment.h"
#include "core/status.h"
#include "modal/hermite.h"
#include "modal/split.h"

/* The most lanes of any build. */
enum { BLOCK = 16 };

/* Fewer cells than this fit the second-level cache. */
enum { LEAST_PREFETCHED = 4096 };

typedef struct call {
    const akq_modal *plan;
    const akqi_cells *cells;
    size_t *work;
    akq_status status; /* of the first cell that has failed */
    char message[AKQI_MESSAGE_ROOM];
} call;

static void fill_with_nan(const call *job, size_t first, size_t end) {
    for (size_t r = 0; r < akqi_rates_a_cell(job->plan); r++) {
        akqi_fill_nan(end - first, job->cells->rate + r * job->cells->count + first);
    }
}

/* This and run_cell are not inlined, so that their cell is not on the stack under a block of lanes.
 */
__attribute__((noinline)) static unsigned valid_cells(const call *job, size_t first, size_t count) {
    unsigned valid = 0;
    for (size_t lane = 0; lane < count; lane++) {
        akqi_cell cell;
        valid |=
            akqi_read_cell(job->plan, job->cells, first + lane, &cell) == AKQ_OK ? 1U << lane : 0;
    }
    return valid;
}

static bool is_in_domain(const call *job, const akqi_domain *domain, const akqi_cell *cell,
                         size_t c) {
    const akqi_cells *cells = job->cells;
    bool is_in = true;
    for (size_t p = 0; p < job->plan->conditions; p++) {
        is_in =
            is_in && akqi_is_within(domain->condition[p], cells->condition[p * cells->count + c]);
    }
    for (size_t i = 0; is_in && i < job->plan->modes; i++) {
        is_in = !cell->is_present[i] ||
                (akqi_is_within(domain->size[i], cell->dist[i].parameter[0]) &&
                 akqi_is_within(domain->width[i], cell->dist[i].parameter[1]) &&
                 (!cell->has_densities || akqi_is_within(domain->density[i], cell->density[i])));
    }
    return is_in;
}

__attribute__((noinline)) static akq_status run_cell(const call *job, size_t c) {
    const akq_modal *plan = job->plan;
    akqi_cell cell;
    AKQI_TRY(akqi_read_cell(plan, job->cells, c, &cell));
    const bool is_tuned =
        plan->tuned == AKQI_TUNED_SPLIT && is_in_domain(job, &plan->tuned_domain, &cell, c);
    return akqi_split_rates(plan, is_tuned ? &plan->tuned_split : &plan->general_split, &cell,
                            job->cells, c, job->work);
}

static akq_status run_engine(const call *job, const akqi_hermite_rule *rule, size_t first,
                             unsigned *waiting) {
    static const akqi_hermite_engine *const engines[AKQI_BUILDS] =
        AKQI_EVERY_CELL_BUILD(akqi_hermite_engine);
    const akqi_isa isa = job->plan->kernel->traits.has_callback ? AKQI_SCALAR : akqi_current_isa();
    const akqi_hermite_engine *engine =
        engines[rule->is_single ? akqi_single_build(isa) : (int)isa];
    *job->work += (size_t)__builtin_popcount(*waiting) * rule->work;
    for (size_t lane = 0; *waiting >> lane != 0; lane += engine->lanes) {
        const unsigned asked = *waiting >> lane & ((1U << engine->lanes) - 1);
        unsigned left = asked;
        if (asked != 0) {
            AKQI_TRY(engine->run(job->plan, rule, job->cells, first + lane, &left));
        }
        *waiting ^= (asked ^ left) << lane;
    }
    return AKQ_OK;
}

/* Leaves the bits of the cells that are still without rates. */
static akq_status run_hermite(const call *job, size_t first, size_t count, unsigned *waiting) {
    const akq_modal *plan = job->plan;
    const bool is_tuned = plan->tuned == AKQI_TUNED_HERMITE;
    const bool is_general = plan->has_general_hermite && plan->tuned != AKQI_TUNED_SPLIT;
    if (!is_tuned && !is_general) {
        return AKQ_OK;
    }
    const unsigned given = plan->checks_each_cell ? valid_cells(job, first, count) : *waiting;
    unsigned left = given;
    akq_status status = is_tuned ? run_engine(job, &plan->tuned_hermite, first, &left) : AKQ_OK;
    if (status == AKQ_OK && is_general && left != 0) {
        status = run_engine(job, &plan->general_hermite, first, &left);
    }
    *waiting ^= given ^ left;
    return status;
}

/* Fails only with AKQ_EABORT, which ends the call. */
static akq_status run_block(call *job, size_t first, size_t count, unsigned *waiting) {
    AKQI_TRY(run_hermite(job, first, count, waiting));
    for (; *waiting != 0; *waiting &= *waiting - 1) {
        const size_t c = first + (size_t)__builtin_ctz(*waiting);
        const akq_status status = run_cell(job, c);
        if (status == AKQ_EABORT) {
            return status;
        }
        if (status != AKQ_OK) {
            fill_with_nan(job, c, c + 1);
        }
        if (status != AKQ_OK && job->status == AKQ_OK) {
            job->status = akqi_fail_in_cell(status, c);
            akqi_copy_message(job->message);
        }
    }
    return AKQ_OK;
}

static void prefetch_columns(const double *array, size_t columns, size_t cells, size_t first) {
    for (size_t i = 0; array != NULL && i < columns; i++) {
        __builtin_prefetch(array + i * cells + first);
        __builtin_prefetch(array + i * cells + first + BLOCK / 2);
    }
}

/* A call has more columns than the processor's own prefetcher follows. */
static void prefetch_block(const akq_modal *plan, const akqi_cells *cells, size_t first) {
    prefetch_columns(cells->condition, plan->conditions, cells->count, first);
    prefetch_columns(cells->size, plan->modes, cells->count, first);
    prefetch_columns(cells->width, plan->modes, cells->count, first);
    prefetch_columns(cells->density, plan->modes, cells->count, first);
    prefetch_columns(cells->rate, akqi_rates_a_cell(plan), cells->count, first);
}

akq_status akqi_modal_run(const akq_modal *plan, const akqi_cells *cells, size_t first, size_t end,
                          size_t *work) {
    call job;
    job.plan = plan;
    job.cells = cells;
    job.work = work;
    job.status = AKQ_OK;
    for (; first < end; first += BLOCK) {
        const size_t count = end - first < BLOCK ? end - first : BLOCK;
        unsigned waiting = (1U << count) - 1;
        if (cells->count >= LEAST_PREFETCHED && end - first >= (size_t)2 * BLOCK) {
            prefetch_block(plan, cells, first + BLOCK);
        }
        if (run_block(&job, first, count, &waiting) != AKQ_OK) {
            const size_t c = first + (size_t)__builtin_ctz(waiting);
            fill_with_nan(&job, c, end);
            return akqi_fail_in_cell(AKQ_EABORT, c);
        }
    }
    return job.status == AKQ_OK ? AKQ_OK : AKQI_FAIL(job.status, "%s", job.message);
}

akq_status akq_modal_rates(const akq_modal *plan, size_t cells, const double *condition,
                           const double *size, const double *width, const double *density,
                           double *rate) {
    AKQI_REQUIRE_POINTER(plan);
    size_t rates = 0;
    AKQI_REQUIRE(!__builtin_mul_overflow(cells, akqi_rates_a_cell(plan), &rates) &&
                     rates <= AKQI_MAX_LENGTH,
                 "cells = %zu is more than an array of rates can hold", cells);
    if (cells == 0) {
        return AKQ_OK;
    }
    AKQI_REQUIRE_POINTER(rate);
    akqi_cells arrays = {cells, condition, size, width, density, NULL};
    arrays.rate = rate;
    AKQI_TRY(akqi_check_arrays(plan, &arrays));
    size_t work = 0;
    AKQI_RETURN_GUARDED(akqi_modal_run(plan, &arrays, 0, cells, &work));
}
