/* Numbers and the variable lie in their parents, as in LFPL. A derivative borrows subterms. */
#include "harness.h"

typedef enum { NUM, X, ADD, MUL } Kind;

typedef struct {
    Kind kind;
    bool is_borrowed;
    union {
        int64_t value;
        struct Pair *pair;
    };
} Term;

typedef struct Pair {
    Term a, b;
} Pair;

static Term num(int64_t value) { return (Term){.kind = NUM, .value = value}; }

static Term operation(Kind kind, Term a, Term b) {
    Pair *pair = malloc(sizeof *pair);
    *pair = (Pair){a, b};
    return (Term){.kind = kind, .pair = pair};
}

static Term borrowed(Term t) {
    t.is_borrowed = true;
    return t;
}

static void drop(Term t) {
    if (t.kind < ADD || t.is_borrowed) return;
    drop(t.pair->a);
    drop(t.pair->b);
    free(t.pair);
}

static Term generate(int64_t depth, int64_t seed) {
    if (depth == 0) return seed % 3 == 0 ? num(seed % 5) : (Term){.kind = X};
    Term a = generate(depth - 1, next(seed)), b = generate(depth - 1, next(seed + depth));
    return operation(seed % 4 == 0 ? MUL : ADD, a, b);
}

static Term derive(Term t) {
    if (t.kind < ADD) return num(t.kind == X);
    Term a = t.pair->a, b = t.pair->b, da = derive(a), db = derive(b);
    if (t.kind == ADD) return operation(ADD, da, db);
    return operation(ADD, operation(MUL, da, borrowed(b)), operation(MUL, borrowed(a), db));
}

static bool is_zero(Term t) { return t.kind == NUM && t.value == 0; }

static Term simplify(Term t) {
    if (t.kind < ADD) return t;
    Term a = simplify(t.pair->a), b = simplify(t.pair->b);
    if (a.kind == NUM && b.kind == NUM)
        return num((t.kind == ADD ? a.value + b.value : a.value * b.value) % 10007);
    if (!is_zero(a) && !is_zero(b)) return operation(t.kind, a, b);
    Term other = is_zero(a) ? b : a;
    if (t.kind == ADD) return other;
    drop(other);
    return num(0);
}

static int64_t at(Term t, int64_t value) {
    if (t.kind < ADD) return t.kind == NUM ? t.value : value;
    int64_t a = at(t.pair->a, value), b = at(t.pair->b, value);
    return (t.kind == ADD ? a + b : a * b) % 10007;
}

static int64_t run(int64_t n) {
    int64_t sum = 0;
    for (; n > 0; n--) {
        Term t = generate(7, next(n));
        for (int64_t order = 3; order > 0; order--) {
            Term raw = derive(t), simple = simplify(raw);
            sum = mix(sum, at(t, order));
            drop(raw);
            drop(t);
            t = simple;
        }
        sum = mix(sum, at(t, 3));
        drop(t);
    }
    return sum;
}
