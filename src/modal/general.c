/* The rules for cells of which nothing is known: all cells of a plan as it is made, and those
 * outside the domain of a tuned one. */
#include "core/status.h"
#include "modal/hermite.h"

/* Over lognormal modes up to this σg, n Gauss-Hermite points leave a smooth catalog kernel an error
 * below e^(-CONVERGENCE √n). Each further power of a volume, in the order or in the kernel's
 * growth, takes POINTS_A_POWER more. Tuned on the Brownian and shear kernels; the promise of
 * akq_modal_new rests on them. */
#define WIDEST_SIGMA 2.5
#define CONVERGENCE 2.6
#define POINTS_A_POWER 8

/* The aim is this share of the tolerance, and is never coarser than LOOSEST_AIM. */
#define AIM_SHARE 0.2
#define LOOSEST_AIM 2e-4

bool akqi_is_smooth(const akq_modal *plan) {
    const akq_kernel *kernel = plan->kernel;
    bool is_smooth = !kernel->traits.kinked && !kernel->traits.has_breaks;
    /* A condition may give a catalog kernel breaks that it does not have now. */
    for (size_t t = 0; plan->conditions > 0 && t < kernel->term_count; t++) {
        const akqi_entry *entry = kernel->terms[t].entry;
        is_smooth = is_smooth && (entry == NULL || entry->breaks == NULL);
    }
    return is_smooth;
}

static akq_status set_general_hermite(akq_modal *plan, double aim) {
    const akqi_traits *traits = &plan->kernel->traits;
    const double powers = fmax(akqi_highest_order(plan) - 1, 0) + fmax(traits->growth - 2.0 / 3, 0);
    const double points = ceil(pow(log(aim) / CONVERGENCE, 2) + POINTS_A_POWER * powers);
    bool suits = akqi_is_smooth(plan) && plan->follows_powers &&
                 points <= (double)akqi_most_hermite_points(plan);
    akqi_hermite_choice choice = {.sharing = AKQI_OWN_GRIDS};
    akqi_domain domain;
    for (size_t p = 0; p < plan->conditions; p++) {
        domain.condition[p] = plan->condition[p].moderate;
    }
    for (size_t i = 0; i < plan->modes; i++) {
        suits = suits && plan->family[i] != NULL;
        choice.points[i] = (size_t)points;
        const double size = plan->mode[i].parameter[0];
        domain.size[i] = (akqi_bounds){size * 1e-20, size * 1e20, true};
        domain.width[i] = (akqi_bounds){1, WIDEST_SIGMA, false};
        domain.density[i] = (akqi_bounds){0, INFINITY, false};
    }
    plan->has_general_hermite = suits;
    if (suits) {
        AKQI_TRY(akqi_set_hermite(plan, &choice, &plan->general_hermite));
        akqi_limit_hermite(plan, &domain, &plan->general_hermite);
    }
    return AKQ_OK;
}

/* The split rule's points were tuned on `fuchs`, `settling`, `long` and `hall` over gamma and
 * lognormal modes. Its depth leaves the tails a fiftieth of the tolerance. */
akq_status akqi_set_general_rules(akq_modal *plan, double rtol) {
    const double aim = fmin(fmax(AIM_SHARE * rtol, 1e-16), LOOSEST_AIM);
    for (size_t k = 0; k < plan->orders; k++) {
        akqi_fit_change(plan->order[k], aim, &plan->change[k]);
    }
    const double digits = -log10(aim);
    plan->general_split =
        (akqi_split_rule){.points = (size_t)fmin(ceil(digits + 1), AKQI_MOST_PANEL_POINTS),
                          .step = digits < 10 ? 1 : 0.5,
                          .depth = 2.3 - log(aim),
                          .cuts_all = true};
    return set_general_hermite(plan, aim);
}
