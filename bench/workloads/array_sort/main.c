#include "harness.h"

static void swap(int64_t *a, int64_t i, int64_t j) {
    int64_t x = a[i];
    a[i] = a[j];
    a[j] = x;
}

static void quicksort(int64_t *a, int64_t length) {
    if (length <= 1) return;
    int64_t last = length - 1, pivot = a[last], k = 0;
    for (int64_t i = 0; i < last; i++)
        if (a[i] < pivot) swap(a, i, k++);
    swap(a, k, last);
    quicksort(a, k);
    quicksort(a + k + 1, last - k);
}

static int64_t run(int64_t n) {
    int64_t *a = malloc(n * sizeof *a), seed = 1, sum = 0;
    for (int64_t i = 0; i < n; i++) a[i] = seed = next(seed);
    quicksort(a, n);
    for (int64_t i = 0; i < n; i++) sum = mix(sum, a[i]);
    free(a);
    return sum;
}
