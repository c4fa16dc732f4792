#include "distribution.h"

#include <math.h>

curve node_counts(const curve *log_psi) {
    curve count;
    for (int i = 0; i < NODES; i++) {
        count.at[i] = STEP * node_eta(i) * exp(log_psi->at[i]);
    }
    return count;
}

double moment(const curve *log_psi, double order) {
    const curve count = node_counts(log_psi);
    double sum = 0;
    for (int i = 0; i < NODES; i++) {
        sum += count.at[i] * pow(node_eta(i), order);
    }
    return sum;
}

double geometric_deviation(const curve *log_psi) {
    const curve count = node_counts(log_psi);
    double number = 0;
    double sum = 0;
    double sum_of_squares = 0;
    for (int i = 0; i < NODES; i++) {
        const double log_diameter = log(node_eta(i)) / 3;
        number += count.at[i];
        sum += count.at[i] * log_diameter;
        sum_of_squares += count.at[i] * log_diameter * log_diameter;
    }
    const double mean = sum / number;
    return exp(sqrt(sum_of_squares / number - mean * mean));
}

curve normalised(const curve *log_psi) {
    const double number = moment(log_psi, 0);
    const double mean_volume = moment(log_psi, 1) / number;
    curve result = shifted(log_psi, log(mean_volume));
    for (int i = 0; i < NODES; i++) {
        result.at[i] += log(mean_volume / number);
    }
    return result;
}

double distance(const curve *log_a, const curve *log_b) {
    const curve a = node_counts(log_a);
    const curve b = node_counts(log_b);
    double sum = 0;
    for (int i = 0; i < NODES; i++) {
        sum += (1 + node_eta(i) * node_eta(i)) * fabs(a.at[i] - b.at[i]);
    }
    return sum;
}
