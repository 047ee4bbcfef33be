/* Linked lists of integers, for the direct C workloads. */
#ifndef LIST_H
#define LIST_H

#include "harness.h"

typedef struct List {
    int64_t head;
    struct List *tail;
} List;

static inline List *cons(int64_t head, List *tail) {
    List *cell = take(sizeof *cell);
    *cell = (List){head, tail};
    return cell;
}

static inline List *randoms(int64_t n, int64_t seed) {
    List *list = NULL, **end = &list;
    for (; n > 0; n--, seed = next(seed)) {
        *end = cons(seed, NULL);
        end = &(*end)->tail;
    }
    return list;
}

static inline int64_t checksum(const List *list) {
    int64_t sum = 0;
    for (; list; list = list->tail) sum = mix(sum, list->head);
    return sum;
}

#endif
