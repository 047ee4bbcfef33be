#include "list.h"

static List *insert(List *cell, List *sorted) {
    List **place = &sorted;
    while (*place && cell->head > (*place)->head) place = &(*place)->tail;
    cell->tail = *place;
    *place = cell;
    return sorted;
}

static List *sort(List *list) {
    List *sorted = NULL;
    while (list) {
        List *rest = list->tail;
        sorted = insert(list, sorted);
        list = rest;
    }
    return sorted;
}

static int64_t run(int64_t n) { return checksum(sort(randoms(n, 42))); }
