#include "integrate/patches/batch.h"

#include "integrate/weigh.h"

void akqi_batch_add(akqi_batch *batch, const akqi_quadrilateral *shape,
                    const akqi_patch_rule *rule) {
    /* A point is origin + s·along + t·(up + s·twist). */
    const double *origin = shape->corner[0];
    double along[2];
    double up[2];
    double twist[2];
    for (size_t axis = 0; axis < 2; axis++) {
        along[axis] = shape->corner[1][axis] - origin[axis];
        up[axis] = shape->corner[3][axis] - origin[axis];
        twist[axis] = shape->corner[2][axis] - shape->corner[3][axis] - along[axis];
    }
    size_t n = batch->n;
    for (size_t i = 0; i < rule->size; i++) {
        const double s = rule->node[i];
        const double foot[] = {origin[0] + s * along[0], origin[1] + s * along[1]};
        const double rise[] = {up[0] + s * twist[0], up[1] + s * twist[1]};
        const double area = rule->weight[i] * (along[0] * rise[1] - along[1] * rise[0]);
        const double growth = rule->weight[i] * (twist[0] * rise[1] - twist[1] * rise[0]);
        for (size_t j = 0; j < rule->size; j++, n++) {
            const double t = rule->node[j];
            batch->place[0][n] = foot[0] + t * rise[0];
            batch->place[1][n] = foot[1] + t * rise[1];
            batch->area[n] = rule->weight[j] * (area + t * growth);
        }
    }
    batch->n = n;
}

akq_status akqi_batch_evaluate(akqi_batch *batch, const akqi_integrand *integrand) {
    const size_t n = batch->n;
    for (size_t axis = 0; axis < 2; axis++) {
        const akqi_mode *mode = akqi_mode_along(integrand, axis);
        mode->family->locate(mode, n, batch->place[axis], batch->volume[axis],
                             batch->log_weight[axis]);
    }
    AKQI_TRY(
        akqi_kernel_pairs(integrand->kernel, n, batch->volume[0], batch->volume[1], batch->term));
    double *difference = batch->place[0];
    double *log_weight = batch->log_weight[0];
    for (size_t i = 0; i < n; i++) {
        difference[i] -= batch->place[1][i];
        log_weight[i] += batch->log_weight[1][i];
    }
    akqi_weigh_fn *const weigh = AKQI_PICK_ISA(akqi_weigh);
    weigh(integrand, n, difference, integrand->offset, 1, log_weight, 0, batch->term, batch->term);
    return AKQ_OK;
}

akqi_estimate akqi_batch_sum(const akqi_batch *batch, size_t first, size_t n) {
    akqi_estimate sum = {0, 0, 0};
    for (size_t i = first; i < first + n; i++) {
        const double part = batch->area[i] * batch->term[i];
        sum.value += part;
        sum.magnitude += fabs(part);
    }
    return sum;
}
