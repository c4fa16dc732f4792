/* A day in a smog chamber: freshly nucleated particles of 10 nm among seeds of 200 nm, under
 * Fuchs's kernel. Writes dN/dlog10 d, per cm³, at each time.
 *
 *     smog_chamber > smog.csv */
#include <math.h>

#include "common/require.h"

enum { TIMES = 5, ROWS = 121 };

int main(void) {
    const akq_dist modes[] = {akq_lognormal(10e-9, 1.4), akq_lognormal(200e-9, 1.8)};
    const double number[] = {1e12, 1e9}; /* per m³ */
    const double t[TIMES] = {0, 600, 3600, 6 * 3600, 24 * 3600};
    akq_kernel *fuchs = NULL;
    akq_spectrum *start = NULL;
    akq_spectrum *later[TIMES];
    require(akq_kernel_new_named("fuchs", &fuchs));
    require(akq_spectrum_new(2, modes, number, &start));
    require(akq_coagulate(fuchs, start, TIMES, t, 1e-9, later));

    puts("diameter_nm,0 s,10 min,1 h,6 h,24 h");
    for (int row = 0; row < ROWS; row++) {
        const double d = 2e-9 * pow(10, row / 40.0);
        const double v = acos(-1) / 6 * d * d * d;
        printf("%.6g", 1e9 * d);
        for (int i = 0; i < TIMES; i++) {
            double density = 0;
            require(akq_spectrum_density(later[i], 1, &v, &density));
            printf(",%.6g", 1e-6 * 3 * log(10) * v * density);
        }
        puts("");
    }
    require_output();

    for (int i = 0; i < TIMES; i++) {
        akq_spectrum_free(later[i]);
    }
    akq_spectrum_free(start);
    akq_kernel_free(fuchs);
    return EXIT_SUCCESS;
}
