#include "list.h"

static int64_t run(int64_t n) {
    List *list = randoms(n, 1);
    int64_t sum = 0;
    for (int64_t round = 500; round > 0; round--) {
        int64_t limit = 2147483647 - 2000000 + round, total = 0;
        for (List *l = list; l; l = l->tail) l->head = (l->head + round * 1000003) % 2147483647;
        for (List **link = &list, *l; (l = *link);) {
            if (l->head < limit) {
                link = &l->tail;
            } else {
                *link = l->tail;
                give(l);
            }
        }
        for (List *l = list; l; l = l->tail) total += l->head + round;
        sum = mix(sum, total);
    }
    return sum;
}
