#include "harness.h"

static int64_t min(int64_t a, int64_t b) { return b < a ? b : a; }

static uint8_t *text(int64_t n, int64_t step) {
    uint8_t *bytes = malloc(n);
    for (int64_t i = 0; i < n; i++) bytes[i] = (uint8_t)(i * i * step % 1009 % 4);
    return bytes;
}

static int64_t distance(const uint8_t *a, int64_t a_length, const uint8_t *b, int64_t b_length) {
    int64_t width = b_length + 1, size = (a_length + 1) * width;
    int64_t *table = malloc(size * sizeof *table);
    for (int64_t j = 0; j < width; j++) table[j] = j;
    for (int64_t i = 1; i <= a_length; i++) {
        int64_t row = i * width, above = row - width;
        table[row] = i;
        for (int64_t j = 1; j < width; j++) {
            int64_t change = table[above + j - 1] + (a[i - 1] != b[j - 1]);
            table[row + j] = min(change, min(table[above + j], table[row + j - 1]) + 1);
        }
    }
    int64_t last = table[size - 1];
    free(table);
    return last;
}

static int64_t run(int64_t n) {
    int64_t sum = 0;
    for (int round = 1; round <= 20; round++) {
        uint8_t *a = text(n, round), *b = text(n, round + 1);
        sum = mix(sum, distance(a, n, b, n));
        free(a);
        free(b);
    }
    return sum;
}
