/* Cells with their true rates, on which the tuner tries its rules. */
#ifndef AKQI_MODAL_SAMPLE_H
#define AKQI_MODAL_SAMPLE_H

#include "modal/plan.h"

typedef struct akqi_sample {
    akqi_cells cells; /* `rate` is room for a rule's rates */
    double *truth;    /* laid out likewise; NaN for a cell that has none */
    double doubt;     /* the worst relative error of a true rate that missed its tolerance */
    void *memory;
} akqi_sample;

/* The caller's cells, which must outlive it, with their rates good to a small part of rtol. */
akq_status akqi_sample_given(const akq_modal *plan, const akqi_cells *given, double rtol,
                             akqi_sample *sample);

/* The smallest domain that holds the given cells, made wider in three degrees: 0 for not at all, 1
 * for further cells from the same ranges, and 2 for cells that are only roughly like them. */
void akqi_domain_of(const akq_modal *plan, const akqi_cells *given, int degree,
                    akqi_domain *domain);

/* Cells from a domain, half of them at its corners, always the same ones. *is_whole says that each
 * of them is valid and has its rates. */
akq_status akqi_sample_domain(const akq_modal *plan, const akqi_domain *domain, bool has_densities,
                              double rtol, akqi_sample *sample, bool *is_whole);

/* The worst relative error of the plan's rates on the cells from `first` to before `end`, which is
 * infinite if one of them fails. It can fail only with AKQ_EABORT. */
akq_status akqi_sample_error(const akq_modal *plan, const akqi_sample *sample, size_t first,
                             size_t end, double *error, size_t *work);

/* Takes a sample of zeros too, and leaves one. */
void akqi_sample_free(akqi_sample *sample);

#endif
