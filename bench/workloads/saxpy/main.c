#include "harness.h"

static void saxpy(double a, const double *x, double *y, int64_t length) {
    for (int64_t i = 0; i < length; i++) y[i] = a * x[i] + y[i];
}

static int64_t run(int64_t n) {
    double *x = malloc(2000 * sizeof *x), *y = malloc(2000 * sizeof *y);
    for (int64_t i = 0; i < 2000; i++) {
        x[i] = (double)(i % 13) * 0.1;
        y[i] = 1.0;
    }
    for (int64_t round = 0; round < n; round++) saxpy((double)(round % 7) * 0.5, x, y, 2000);
    int64_t sum = 0;
    for (int64_t i = 0; i < 2000; i++) sum = mix(sum, (int64_t)(y[i] * 1e6));
    free(x);
    free(y);
    return sum;
}
