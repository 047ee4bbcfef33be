#include "harness.h"

static int64_t sieve(uint8_t *prime, int64_t n) {
    for (int64_t i = 0; i < n; i++) prime[i] = 1;
    int64_t sum = 0;
    for (int64_t p = 2; p < n; p++) {
        if (prime[p] == 1) {
            sum += p;
            for (int64_t multiple = p * p; multiple < n; multiple += p) prime[multiple] = 0;
        }
    }
    return sum;
}

static int64_t run(int64_t n) {
    uint8_t *prime = malloc(n);
    int64_t sum = 0;
    for (int round = 0; round < 20; round++) sum = mix(sum, sieve(prime, n));
    free(prime);
    return sum;
}
