#include "list.h"

static List *sort(List *list, List *rest) {
    while (list) {
        List *pivot = list, *lo = NULL, *hi = NULL;
        int64_t p = pivot->head;
        for (list = pivot->tail; list;) {
            List *cell = list;
            list = list->tail;
            if (cell->head < p) {
                cell->tail = lo;
                lo = cell;
            } else {
                cell->tail = hi;
                hi = cell;
            }
        }
        pivot->tail = sort(hi, rest);
        rest = pivot;
        list = lo;
    }
    return rest;
}

static int64_t run(int64_t n) { return checksum(sort(randoms(n, 42), NULL)); }
