#include "average/ripple.h"

#include <math.h>

#include "simd/lanes.h"

typedef struct sums {
    lanes value, magnitude, cosine, sine;
} sums;

LANES_INLINE sums no_sums(void) {
    return (sums){lanes_of(0), lanes_of(0), lanes_of(0), lanes_of(0)};
}

LANES_INLINE void add(sums *to, lanes term, lanes plain, lanes cosine, lanes sine) {
    to->value = lanes_fma(plain, term, to->value);
    to->magnitude = lanes_fma(plain, lanes_abs(term), to->magnitude);
    to->cosine = lanes_fma(cosine, term, to->cosine);
    to->sine = lanes_fma(sine, term, to->sine);
}

static void comb_rows(const akqi_comb *comb, size_t count, const double *grid,
                      akqi_profile *profile) {
    const size_t m = comb->size;
    for (size_t i = 0; i < count; i++) {
        sums row = no_sums();
        for (size_t j = 0; j < m; j += LANES) {
            add(&row, lanes_load_some(grid + i * m + j, m - j),
                lanes_load_weights(comb->plain + j, m - j),
                lanes_load_weights(comb->cosine + j, m - j),
                lanes_load_weights(comb->sine + j, m - j));
        }
        profile->value[i] = lanes_total(row.value);
        profile->magnitude[i] = lanes_total(row.magnitude);
        profile->ripple[i] = fabs(lanes_total(row.cosine)) + fabs(lanes_total(row.sine));
    }
}

static void comb_columns(const akqi_comb *comb, size_t count, const double *grid,
                         akqi_profile *profile) {
    for (size_t j = 0; j < count; j += LANES) {
        sums columns = no_sums();
        for (size_t i = 0; i < comb->size; i++) {
            add(&columns, lanes_load_some(grid + i * count + j, count - j),
                lanes_of(comb->plain[i]), lanes_of(comb->cosine[i]), lanes_of(comb->sine[i]));
        }
        lanes_store_some(profile->value + j, count - j, columns.value);
        lanes_store_some(profile->magnitude + j, count - j, columns.magnitude);
        lanes_store_some(profile->ripple + j, count - j,
                         lanes_abs(columns.cosine) + lanes_abs(columns.sine));
    }
}

const akqi_comber AKQI_FOR_THIS_ISA(akqi_comber) = {comb_rows, comb_columns};
