#include "harness.h"

typedef struct Tree {
    int64_t key;
    struct Tree *left, *right;
} Tree;

static bool member(const Tree *t, int64_t x) {
    while (t && t->key != x) t = x < t->key ? t->left : t->right;
    return t;
}

static void insert(Tree **place, int64_t x) {
    while (*place) place = x < (*place)->key ? &(*place)->left : &(*place)->right;
    Tree *t = take(sizeof *t);
    *t = (Tree){x, NULL, NULL};
    *place = t;
}

static int64_t least(const Tree *t) {
    while (t->left) t = t->left;
    return t->key;
}

static void delete(Tree **place, int64_t x) {
    for (Tree *t; (t = *place);) {
        if (x != t->key) {
            place = x < t->key ? &t->left : &t->right;
        } else if (t->right) {
            x = t->key = least(t->right);
            place = &t->right;
        } else {
            *place = t->left;
            give(t);
            return;
        }
    }
}

static int64_t checksum(const Tree *t, int64_t sum) {
    return t ? checksum(t->right, checksum(t->left, mix(sum, t->key))) : sum;
}

static int64_t run(int64_t n) {
    Tree *t = NULL;
    for (int64_t steps = 20 * n, seed = 42; steps > 0; steps--, seed = next(seed)) {
        int64_t x = seed % n;
        if (member(t, x))
            delete(&t, x);
        else
            insert(&t, x);
    }
    return checksum(t, 0);
}
