#include "harness.h"

typedef struct Tree {
    int64_t key;
    struct Tree *left, *right;
    bool red;
} Tree;

static bool is_red(const Tree *t) { return t && t->red; }

static Tree *lift(Tree *low, Tree *middle, Tree *high) {
    low->red = high->red = false;
    middle->red = true;
    middle->left = low;
    middle->right = high;
    return middle;
}

static Tree *balance_left(Tree *t) {
    Tree *child = t->left;
    if (t->red || !child->red) return t;
    if (is_red(child->left)) {
        t->left = child->right;
        return lift(child->left, child, t);
    }
    if (is_red(child->right)) {
        Tree *middle = child->right;
        child->right = middle->left;
        t->left = middle->right;
        return lift(child, middle, t);
    }
    return t;
}

static Tree *balance_right(Tree *t) {
    Tree *child = t->right;
    if (t->red || !child->red) return t;
    if (is_red(child->left)) {
        Tree *middle = child->left;
        t->right = middle->left;
        child->left = middle->right;
        return lift(t, middle, child);
    }
    if (is_red(child->right)) {
        t->right = child->left;
        return lift(t, child, child->right);
    }
    return t;
}

static Tree *descend(Tree *t, int64_t x) {
    if (!t) {
        t = take(sizeof *t);
        *t = (Tree){x, NULL, NULL, true};
    } else if (x < t->key) {
        t->left = descend(t->left, x);
        return balance_left(t);
    } else if (x > t->key) {
        t->right = descend(t->right, x);
        return balance_right(t);
    }
    return t;
}

static int64_t checksum(const Tree *t, int64_t depth, int64_t sum) {
    if (!t) return sum;
    return checksum(t->right, depth + 1, mix(checksum(t->left, depth + 1, sum), t->key + depth));
}

static int64_t run(int64_t n) {
    Tree *t = NULL;
    for (int64_t seed = 42; n > 0; n--, seed = next(seed)) {
        t = descend(t, seed);
        t->red = false;
    }
    return checksum(t, 0, 0);
}
