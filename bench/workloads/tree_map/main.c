#include "harness.h"

/* A leaf has no children. */
typedef struct Tree {
    int64_t label;
    struct Tree *left, *right;
} Tree;

static Tree *build(int64_t depth, int64_t x) {
    Tree *t = take(sizeof *t);
    t->label = x;
    t->left = depth ? build(depth - 1, 2 * x) : NULL;
    t->right = depth ? build(depth - 1, 2 * x + 1) : NULL;
    return t;
}

static void map(Tree *t, int64_t k) {
    t->label += k;
    if (!t->left) return;
    map(t->left, k);
    map(t->right, k + 1);
}

static int64_t total(const Tree *t) {
    return t->left ? t->label + total(t->left) + total(t->right) : t->label;
}

static int64_t run(int64_t n) {
    Tree *t = build(n, 1);
    int64_t sum = 0;
    for (int64_t rounds = 40; rounds > 0; rounds--) {
        map(t, rounds);
        sum = mix(sum, total(t));
    }
    return sum;
}
