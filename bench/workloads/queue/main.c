#include "list.h"

typedef struct {
    List *front, *back;
} Queue;

static List *reverse(List *list) {
    List *reversed = NULL;
    while (list) {
        List *cell = list;
        list = list->tail;
        cell->tail = reversed;
        reversed = cell;
    }
    return reversed;
}

static void push(Queue *q, int64_t x) { q->back = cons(x, q->back); }

static int64_t pop(Queue *q) {
    if (!q->front) {
        if (!q->back) return 0;
        *q = (Queue){reverse(q->back), NULL};
    }
    List *cell = q->front;
    int64_t x = cell->head;
    q->front = cell->tail;
    give(cell);
    return x;
}

static int64_t run(int64_t n) {
    Queue q = {randoms(n, 42), NULL};
    int64_t sum = 0;
    for (int64_t steps = 2000 * n; steps > 0; steps--) {
        int64_t x = pop(&q);
        push(&q, x + 1);
        sum = mix(sum, x);
    }
    return sum;
}
