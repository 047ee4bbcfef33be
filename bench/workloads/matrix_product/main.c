#include "harness.h"

static double **rows(int64_t n) {
    double **m = malloc(n * sizeof *m);
    for (int64_t i = 0; i < n; i++) m[i] = calloc(n, sizeof **m);
    return m;
}

static double **matrix(int64_t n, int64_t step) {
    double **m = rows(n);
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < n; j++) m[i][j] = (double)((i * step + j) % 17) / 8.0;
    return m;
}

static double **product(double **a, double **b, int64_t n) {
    double **c = rows(n);
    for (int64_t i = 0; i < n; i++) {
        for (int64_t j = 0; j < n; j++) {
            double sum = 0.0;
            for (int64_t k = 0; k < n; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
    }
    return c;
}

static int64_t run(int64_t n) {
    double **c = product(matrix(n, 3), matrix(n, 5), n);
    int64_t sum = 0;
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < n; j++) sum = mix(sum, (int64_t)(c[i][j] * 64.0));
    return sum;
}
