#include "list.h"

static bool safe(int64_t column, const List *board) {
    for (int64_t distance = 1; board; board = board->tail, distance++) {
        int64_t c = board->head;
        if (c == column || c == column + distance || c == column - distance) return false;
    }
    return true;
}

static int64_t search(int64_t n, int64_t row, List *board) {
    if (row == n) return 1;
    int64_t count = 0;
    for (int64_t column = 0; column < n; column++)
        if (safe(column, board)) count += search(n, row + 1, &(List){column, board});
    return count;
}

static int64_t run(int64_t n) { return search(n, 0, NULL); }
