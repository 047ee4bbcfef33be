#include "list.h"

static List *range(int64_t lo, int64_t hi) {
    List *list = NULL, **end = &list;
    for (; lo <= hi; lo++) {
        *end = cons(lo, NULL);
        end = &(*end)->tail;
    }
    return list;
}

static void sift(int64_t p, List **place) {
    for (List *cell; (cell = *place);) {
        if (cell->head % p != 0) {
            place = &cell->tail;
        } else {
            *place = cell->tail;
            give(cell);
        }
    }
}

static int64_t run(int64_t n) {
    List *primes = range(2, n);
    for (List *prime = primes; prime; prime = prime->tail) sift(prime->head, &prime->tail);
    return checksum(primes);
}
