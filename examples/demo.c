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

int main(void) {
    printf("akquad %s (%s), beside the values that Pan and Xie print\n\n", akq_version(),
           akq_simd());
    table_1();
    table_2();
    table_a1();
    return 0;
}
