/* An AVL tree. Each change gives whether the subtree's height has changed. */
#include "harness.h"

typedef struct Node {
    int64_t key;
    struct Node *side[2];
    int64_t tilt, value;
} Node;

/* Rotates a subtree whose tilt has reached -2 or 2. */
static Node *balance(Node *top) {
    if (top->tilt > -2 && top->tilt < 2) return top;
    int high = top->tilt > 0, sign = high ? 1 : -1;
    Node *child = top->side[high];
    if (child->tilt != -sign) {
        top->side[high] = child->side[!high];
        child->side[!high] = top;
        top->tilt = sign - child->tilt;
        child->tilt -= sign;
        return child;
    }
    Node *middle = child->side[!high];
    top->side[high] = middle->side[!high];
    child->side[!high] = middle->side[high];
    middle->side[!high] = top;
    middle->side[high] = child;
    top->tilt = middle->tilt == sign ? -sign : 0;
    child->tilt = middle->tilt == -sign ? sign : 0;
    middle->tilt = 0;
    return middle;
}

/* Tilts a subtree toward one side, and gives whether it comes out level. */
static bool lean(Node **link, int side) {
    (*link)->tilt += side ? 1 : -1;
    *link = balance(*link);
    return (*link)->tilt == 0;
}

static bool insert(Node **link, int64_t key, int64_t value) {
    Node *node = *link;
    if (!node) {
        *link = take(sizeof *node);
        **link = (Node){key, {NULL, NULL}, 0, value};
        return true;
    }
    if (key == node->key) {
        node->value = value;
        return false;
    }
    int side = key > node->key;
    return insert(&node->side[side], key, value) && !lean(link, side);
}

/* Moves the subtree's first entry into `heir`. */
static bool take_first(Node **link, Node *heir) {
    Node *node = *link;
    if (node->side[0]) return take_first(&node->side[0], heir) && lean(link, 1);
    heir->key = node->key;
    heir->value = node->value;
    *link = node->side[1];
    give(node);
    return true;
}

static bool erase(Node **link, int64_t key) {
    Node *node = *link;
    if (!node) return false;
    if (key != node->key) {
        int side = key > node->key;
        return erase(&node->side[side], key) && lean(link, !side);
    }
    if (node->side[1]) return take_first(&node->side[1], node) && lean(link, 0);
    *link = node->side[0];
    give(node);
    return true;
}

static int64_t get(const Node *node, int64_t key) {
    while (node && node->key != key) node = node->side[key > node->key];
    return node ? node->value : 0;
}

static int64_t run(int64_t n) {
    Node *root = NULL;
    int64_t sum = 0;
    for (int64_t i = n, key = 1; i > 0; i--, key = next(key)) insert(&root, key, i);
    for (int64_t i = n, key = 1; i > 0; i--, key = next(key)) sum = mix(sum, get(root, key));
    for (int64_t i = n, key = 1; i > 0; i--, key = next(key)) erase(&root, key);
    return mix(sum, root == NULL);
}
