/* All that a compiled program reads and writes, apart from its cells. */
#ifndef LFPL_STATE_H
#define LFPL_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int64_t Word;

/* The top bit of a link marks it as lent: it doesn't own what it leads to. */
#define MARK(link, like) ((link) | ((like) & INT64_MIN))
#define UNMARK(link) ((link) & INT64_MAX)

/* Not a Word where the two can differ, so the compiler knows that no store to a cell changes it. */
typedef long long Count;

typedef enum {
    LFPL_OK,
    LFPL_OVERFLOW,
    LFPL_DIVISION_BY_ZERO,
    LFPL_HEAP_LIMIT,
    LFPL_STACK_LIMIT,
    LFPL_ABORT,
    LFPL_ASSERTION,
    LFPL_HEAP_FULL,
} Fault;

typedef struct {
    Fault fault;
    int32_t place; /* of the fault, by number */
    union {
        void *escape;     /* a jmp_buf, where there is a C library */
        char *high_water; /* where there is none: how far scratch has reached */
    };
    char *stack_limit; /* the stack grows down */
    char *next, *end;
    /* Cells in use are `peak - spare`, and `new` was called `peak + reused` times. */
    Count peak, spare, reused, most_cells;
    Word *free_cells[]; /* for each size class */
} State;

/* Takes its arguments from `frame`, and leaves its result there. */
typedef void Entry(State *run, Word *frame);

#endif
