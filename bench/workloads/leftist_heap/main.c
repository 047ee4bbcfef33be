#include "harness.h"

typedef struct Heap {
    int64_t rank, key;
    struct Heap *left, *right;
} Heap;

static int64_t rank(const Heap *h) { return h ? h->rank : 0; }

static Heap *merge(Heap *a, Heap *b) {
    if (!a) return b;
    if (!b) return a;
    if (b->key < a->key) return merge(b, a);
    Heap *merged = merge(a->right, b);
    int64_t i = rank(a->left), j = rank(merged);
    if (i >= j) {
        a->rank = j + 1;
        a->right = merged;
    } else {
        a->rank = i + 1;
        a->right = a->left;
        a->left = merged;
    }
    return a;
}

static int64_t run(int64_t n) {
    Heap *h = NULL;
    for (int64_t seed = 42; n > 0; n--, seed = next(seed)) {
        Heap *single = take(sizeof *single);
        *single = (Heap){1, seed, NULL, NULL};
        h = merge(h, single);
    }
    int64_t sum = 0;
    while (h) {
        Heap top = *h;
        give(h);
        h = merge(top.left, top.right);
        sum = mix(sum, top.key);
    }
    return sum;
}
