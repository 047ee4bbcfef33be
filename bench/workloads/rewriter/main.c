#include "harness.h"

typedef enum { NUM, VAR, NEG, ADD, MUL } Kind;

typedef struct Expr {
    Kind kind;
    union {
        int64_t value;
        struct Expr *left;
    };
    struct Expr *right;
} Expr;

static Expr *atom(Kind kind, int64_t value) {
    Expr *e = take(sizeof *e);
    e->kind = kind;
    e->value = value;
    return e;
}

static Expr *operation(Kind kind, Expr *left, Expr *right) {
    Expr *e = take(sizeof *e);
    *e = (Expr){.kind = kind, .left = left, .right = right};
    return e;
}

static Expr *generate(int64_t depth, int64_t seed) {
    int64_t choice = seed % 8;
    if (depth == 0) return atom(choice < 4 ? NUM : VAR, choice);
    Expr *a = generate(depth - 1, next(seed));
    if (choice == 0) return operation(NEG, a, NULL);
    return operation(choice < 5 ? ADD : MUL, a, generate(depth - 1, next(seed + depth)));
}

/* Frees two cells that a rule has made needless. */
static Expr *without(Expr *first, Expr *second, Expr *result) {
    give(first);
    give(second);
    return result;
}

static Expr *with(Expr *e, Expr *left, Expr *right) {
    e->left = left;
    e->right = right;
    return e;
}

static Expr *rewrite_add(Expr *e) {
    Expr *a = e->left, *b = e->right;
    if (a->kind == NUM) {
        if (b->kind == NUM) {
            a->value = (a->value + b->value) % 10007;
            return without(e, b, a);
        }
        if (a->value == 0) return without(e, a, b);
        if (b->kind != ADD || b->left->kind != NUM) return e;
        a->value = (a->value + b->left->value) % 10007;
        e->right = without(b, b->left, b->right);
        return rewrite_add(e);
    }
    if (b->kind == NUM) return rewrite_add(with(e, b, a));
    if (a->kind != ADD) return e;
    Expr *first = a->left;
    return rewrite_add(with(e, first, rewrite_add(with(a, a->right, b))));
}

static Expr *rewrite_neg(Expr *e) {
    Expr *a = e->left;
    switch (a->kind) {
    case NUM:
        a->value = (10007 - a->value) % 10007;
        give(e);
        return a;
    case NEG:
        return without(e, a, a->left);
    case ADD:
        e->left = a->left;
        a->left = rewrite_neg(e);
        a->right = rewrite_neg(operation(NEG, a->right, NULL));
        return rewrite_add(a);
    default:
        return e;
    }
}

static Expr *rewrite_mul(Expr *e) {
    Expr *a = e->left, *b = e->right;
    if (a->kind != NUM) return b->kind == NUM ? rewrite_mul(with(e, b, a)) : e;
    int64_t factor = a->value;
    if (b->kind == NUM) {
        a->value = factor * b->value % 10007;
        return without(e, b, a);
    }
    if (factor == 1) return without(e, a, b);
    if (b->kind != ADD) return e;
    e->right = b->left;
    b->left = rewrite_mul(e);
    b->right = rewrite_mul(operation(MUL, atom(NUM, factor), b->right));
    return rewrite_add(b);
}

static Expr *simplify(Expr *e) {
    if (e->kind == NUM || e->kind == VAR) return e;
    e->left = simplify(e->left);
    if (e->kind == NEG) return rewrite_neg(e);
    e->right = simplify(e->right);
    return e->kind == ADD ? rewrite_add(e) : rewrite_mul(e);
}

static int64_t digest(Expr *cell, int64_t sum) {
    Expr e = *cell;
    give(cell);
    switch (e.kind) {
    case NUM: return mix(sum, e.value);
    case VAR: return mix(sum, e.value + 10007);
    case NEG: return digest(e.left, sum + 1);
    case ADD: return digest(e.right, digest(e.left, sum + 2));
    default: return digest(e.right, digest(e.left, sum + 3));
    }
}

static int64_t run(int64_t n) {
    int64_t sum = 0;
    for (; n > 0; n--) sum = digest(simplify(generate(12, next(n))), sum);
    return sum;
}
