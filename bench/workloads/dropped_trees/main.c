#include "harness.h"

typedef struct Tree {
    struct Tree *left;
    int64_t x;
    struct Tree *right;
} Tree;

static Tree *build(int64_t depth, int64_t x) {
    if (depth == 0) return NULL;
    Tree *t = malloc(sizeof *t);
    t->left = build(depth - 1, 2 * x);
    t->x = x;
    t->right = build(depth - 1, 2 * x + 1);
    return t;
}

static int64_t total(const Tree *t) { return t ? total(t->left) + t->x + total(t->right) : 0; }

static void drop(Tree *t) {
    if (!t) return;
    drop(t->left);
    drop(t->right);
    free(t);
}

static int64_t run(int64_t n) {
    Tree *lasting = build(n, 1);
    int64_t sum = 0;
    for (int64_t depth = n, rounds = 8; depth >= 4; depth -= 4, rounds *= 16)
        for (int64_t count = rounds; count > 0; count--) {
            Tree *t = build(depth, count);
            sum = mix(sum, total(t));
            drop(t);
        }
    return mix(sum, total(lasting));
}
