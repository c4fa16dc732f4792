/* The catalog, in the order of akq_catalog_name. A family's file defines akqi_NAME_entry for each
 * of its kernels. */
#ifndef AKQI_KERNEL_CATALOG_LIST_H
#define AKQI_KERNEL_CATALOG_LIST_H

/* clang-format off */
#define AKQI_CATALOG(KERNEL) \
    KERNEL(cr) KERNEL(sc) KERNEL(fm) KERNEL(sd) \
    KERNEL(constant) KERNEL(additive) KERNEL(product) \
    KERNEL(continuum) KERNEL(free_molecule) KERNEL(fuchs) KERNEL(harmonic) \
    KERNEL(laminar_shear) KERNEL(turbulent_shear) \
    KERNEL(settling) \
    KERNEL(long) \
    KERNEL(geometric) KERNEL(hall) KERNEL(long_efficiency) \
    KERNEL(aggregate) KERNEL(van_der_waals) KERNEL(charged) \
    KERNEL(turbulent_inertia) KERNEL(convective)
/* clang-format on */

#endif
