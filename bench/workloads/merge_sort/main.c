#include "list.h"

static List *merge(List *a, List *b) {
    List *merged, **end = &merged;
    while (a && b) {
        if (a->head <= b->head) {
            *end = a;
            end = &a->tail;
            a = a->tail;
        } else {
            *end = b;
            end = &b->tail;
            b = b->tail;
        }
    }
    *end = a ? a : b;
    return merged;
}

static List *sort(List *list) {
    if (!list || !list->tail) return list;
    List *a = NULL, *b = NULL;
    while (list) {
        List *cell = list;
        list = list->tail;
        cell->tail = a;
        a = b;
        b = cell;
    }
    a = sort(a);
    return merge(a, sort(b));
}

static int64_t run(int64_t n) { return checksum(sort(randoms(n, 42))); }
