/* Finding a kernel by its name, and the parameters that the families have in common. */
#include "core/status.h"
#include "kernel/catalog/entry.h"
#include "kernel/catalog/list.h"
#include "kernel/name.h"

const akqi_parameter akqi_common_parameters[AKQI_OWN_SLOT] = {
    [AKQI_TEMPERATURE] = {"temperature", 298.15, AKQI_POSITIVE_RANGE},
    [AKQI_PRESSURE] = {"pressure", 101325, AKQI_POSITIVE_RANGE},
    [AKQI_VISCOSITY] = {"viscosity", AKQI_POSITIVE_RANGE},
    [AKQI_MEAN_FREE_PATH] = {"mean_free_path", AKQI_POSITIVE_RANGE, .may_be_zero = true},
    [AKQI_FLUID_DENSITY] = {"fluid_density", AKQI_POSITIVE_RANGE, .may_be_zero = true},
    [AKQI_DENSITY] = {"density", 1000, AKQI_POSITIVE_RANGE},
    [AKQI_DENSITY_W] = {"density_w", AKQI_POSITIVE_RANGE},
};

const akqi_parameter akqi_sticking = {"sticking", 1, .least = 1e-30, .most = 10};
const akqi_parameter akqi_dissipation = {"dissipation", 0.001, AKQI_POSITIVE_RANGE,
                                         .may_be_zero = true};
const akqi_parameter akqi_surface_tension = {"surface_tension", AKQI_POSITIVE_RANGE};

#define DECLARE(name) extern const akqi_entry akqi_##name##_entry;
AKQI_CATALOG(DECLARE)

#define ADDRESS(name) &akqi_##name##_entry,
static const akqi_entry *const catalog[] = {AKQI_CATALOG(ADDRESS)};

enum { CATALOG_SIZE = sizeof catalog / sizeof(const akqi_entry *) };

const char *akq_catalog_name(size_t index) {
    return index < CATALOG_SIZE ? catalog[index]->name : NULL;
}

akq_status akqi_catalog_find(const char *name, const akqi_entry **entry) {
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        if (akqi_is_named(name, catalog[i]->name)) {
            *entry = catalog[i];
            return AKQ_OK;
        }
    }
    akqi_set_message("no kernel has the name \"%.60s\"; the catalog holds", name);
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        akqi_extend_message("%s %s", i > 0 ? "," : "", catalog[i]->name);
    }
    return AKQ_EINVAL;
}
