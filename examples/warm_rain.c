/* An hour of warm rain: a cloud of 1 g/m³ with a mean radius of 9.3 µm, under Hall's kernel. Writes
 * the mass of water for each unit of ln r, in g/m³, at each time.
 *
 *     warm_rain > rain.csv */
#include <math.h>

#include "common/require.h"

enum { TIMES = 4, ROWS = 149 };

static double drop_volume(double radius) {
    return 4 * acos(-1) / 3 * radius * radius * radius;
}

int main(void) {
    const akq_dist cloud = akq_exponential(drop_volume(9.3e-6));
    const double number = 1e-6 / drop_volume(9.3e-6); /* per m³ */
    const double t[TIMES] = {0, 1200, 2400, 3600};
    akq_kernel *hall = NULL;
    akq_spectrum *start = NULL;
    akq_spectrum *later[TIMES];
    require(akq_kernel_new_named("hall", &hall));
    require(akq_spectrum_new(1, &cloud, &number, &start));
    require(akq_coagulate(hall, start, TIMES, t, 1e-3, later));

    puts("radius_um,0 min,20 min,40 min,60 min");
    for (int row = 0; row < ROWS; row++) {
        const double r = 1e-6 * pow(10, row / 40.0);
        const double v = drop_volume(r);
        printf("%.6g", 1e6 * r);
        for (int i = 0; i < TIMES; i++) {
            double density = 0;
            require(akq_spectrum_density(later[i], 1, &v, &density));
            printf(",%.4g", 1e6 * 3 * v * v * density);
        }
        puts("");
    }
    require_output();

    for (int i = 0; i < TIMES; i++) {
        akq_spectrum_free(later[i]);
    }
    akq_spectrum_free(start);
    akq_kernel_free(hall);
    return EXIT_SUCCESS;
}
