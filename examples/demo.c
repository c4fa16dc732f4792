/* The tables of Kejun Pan and Mingliang Xie, "A universal preprocessing algorithm of average kernel
 * method with Gauss-Laguerre quadrature for double integrals": computed, and as printed there. */
#include "common/paper.h"

/* The paper's sums are those of this size, though its steps are those of PAPER_POINTS. */
enum { POINTS_OF_PRINTED_SUMS = 300, POINTS_OF_TABLE_A1 = 10 };

static const struct {
    const char *step, *slope, *sum, *remainder, *p_by_sum, *p_exact;
} printed[PAPER_KERNELS] = {
    {"2.5865e-05", "-1.6572", "4.4025", "0.0141", "2.2013", "2.2092"},
    {"9.3561e-07", "-2.3733", "6.8371", "0.0002", "3.4186", "3.4184"},
    {"1.2344e-04", "-1.5209", "6.9032", "0.0852", "3.4516", "3.4991"},
    {"7.4036e-06", "-1.9750", "2.5861", "0.0027", "1.2931", "1.2947"},
};

static const char *const printed_points[POINTS_OF_TABLE_A1][2] = {
    {"0.1377", "0.3084"},   {"0.7294", "0.4011"},   {"1.8083", "0.2180"},   {"3.4014", "0.0620"},
    {"5.5524", "0.0095"},   {"8.3301", "0.0007"},   {"11.8437", "2.8e-05"}, {"16.2792", "4.2e-07"},
    {"21.9965", "1.8e-09"}, {"29.9206", "9.9e-13"},
};

static void table_1(void) {
    printf("Table 1. The double integral by %d x %d Gauss-Laguerre points\n\n", PAPER_POINTS,
           PAPER_POINTS);
    printf("              step        slope    sum       remainder  corrected  exact\n");
    for (int k = 0; k < PAPER_KERNELS; k++) {
        akq_kernel *kernel = paper_kernel(k);
        akq_convergence row;
        akq_average exact;
        require(akq_quad2_convergence(kernel, 1, PAPER_POINTS, &row));
        require(akq_exact_average(kernel, &exact));
        printf("%s  computed  %.4e  %.4f  %.6f  %.6f   %.6f   %.6f\n", paper_name(k), row.step,
               row.slope, row.sum, row.remainder, row.corrected, 2 * exact.p);
        printf("    paper     %s  %s  %s    %s\n", printed[k].step, printed[k].slope,
               printed[k].sum, printed[k].remainder);
        akq_kernel_free(kernel);
    }
    printf("\nThe paper's sums are those of %d points, as in the next table.\n\n",
           POINTS_OF_PRINTED_SUMS);
}

static void table_2(void) {
    printf("Table 2. The factor p, which is half the integral; the mean kernel is 2 p u^q\n\n");
    printf("              q       %d points  exact              akq_average_kernel  values\n",
           POINTS_OF_PRINTED_SUMS);
    for (int k = 0; k < PAPER_KERNELS; k++) {
        akq_kernel *kernel = paper_kernel(k);
        akq_average exact;
        akq_average average;
        require(akq_exact_average(kernel, &exact));
        require(akq_average_kernel(kernel, 1e-13, &average));
        printf("%s  computed  %.4f  %.6f    %.15f  %.15f   %zu\n", paper_name(k), average.q,
               paper_sum(kernel, POINTS_OF_PRINTED_SUMS) / 2, exact.p, average.p, average.evals);
        printf("    paper             %s      %s\n", printed[k].p_by_sum, printed[k].p_exact);
        akq_kernel_free(kernel);
    }
    printf("\n");
}

static void table_a1(void) {
    akq_rule *rule = NULL;
    require(akq_rule_laguerre(POINTS_OF_TABLE_A1, 0, &rule));
    printf("Table A1. The %d-point rule, whose digits the paper cuts off without rounding\n\n",
           POINTS_OF_TABLE_A1);
    printf(" i  node           paper    weight            paper\n");
    for (int i = 0; i < POINTS_OF_TABLE_A1; i++) {
        printf("%2d  %13.10f  %7s  %.10e  %s\n", i + 1, akq_rule_nodes(rule)[i],
               printed_points[i][0], akq_rule_weights(rule)[i], printed_points[i][1]);
    }
    akq_rule_free(rule);
}

/* Two modes of an urban aerosol under the Fuchs kernel, and the paper's FM in the long run. */
static void beyond_the_paper(void) {
    const akq_dist mode[] = {akq_lognormal(20e-9, 1.6), akq_lognormal(150e-9, 1.8)};
    const double diameter[] = {20e-9, 150e-9};
    const double number[] = {1e11, 5e9};
    const double hour = 3600;
    akq_kernel *kernel = NULL;
    require(akq_kernel_new_named("fuchs", &kernel));
    printf("\nBeyond the paper: modes of 20 and 150 nm, with 1e11 and 5e9 particles a cubic "
           "metre\n\n");

    akq_modal *plan = NULL;
    double rate[4];
    require(akq_modal_new(kernel, 2, mode, 1, &(double){0}, "", &plan));
    require(akq_modal_rates(plan, 1, NULL, diameter, NULL, NULL, rate));
    akq_modal_free(plan);
    printf("akq_modal_rates      the small mode loses %.2f %% of its number a minute\n",
           -6000 * (rate[0] * number[0] + rate[1] * number[1]));

    akq_spectrum *start = NULL;
    akq_spectrum *later = NULL;
    double left = 0;
    require(akq_spectrum_new(2, mode, number, &start));
    require(akq_coagulate(kernel, start, 1, &hour, 1e-6, &later));
    require(akq_spectrum_moment(later, 0, &left));
    akq_spectrum_free(start);
    akq_spectrum_free(later);
    akq_kernel_free(kernel);
    printf("akq_coagulate        %.5e particles are left after an hour\n", left);

    akq_spectrum *psi = NULL;
    akq_average corrected;
    require(akq_kernel_new_named("fm", &kernel));
    require(akq_self_preserving(kernel, 1e-9, &psi, &corrected));
    akq_spectrum_free(psi);
    akq_kernel_free(kernel);
    printf("akq_self_preserving  over its true distribution, FM has p = %.8f\n", corrected.p);
}

int main(void) {
    printf("akquad %s (%s), beside the values that Pan and Xie print\n\n", akq_version(),
           akq_simd());
    table_1();
    table_2();
    table_a1();
    beyond_the_paper();
    return 0;
}
