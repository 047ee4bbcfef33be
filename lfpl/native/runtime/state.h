/* All that a compiled program reads and writes, apart from its cells. */
#ifndef LFPL_STATE_H
#define LFPL_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A library with no arrays, or no files, leaves out their part of the state. */
#ifndef WITHOUT_ARRAYS
#include "blocks.h"
#endif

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
    LFPL_SHIFT,
    LFPL_CONVERSION,
    LFPL_INDEX,
    LFPL_VIEW,
    LFPL_LENGTH,
    LFPL_DIFFERENT_LENGTHS,
    LFPL_OVERLAP,
    LFPL_WRONG_ARGUMENT,
    LFPL_OUTPUT,
    LFPL_HEAP_FULL,
} Fault;

typedef struct {
    Fault fault;
    int32_t place; /* of the fault, by number */
    union {
        void *escape;     /* a jmp_buf, where there is a C library */
        char *high_water; /* where there is none: how far scratch has reached */
    };
    union {
        char *stack_limit;   /* the stack grows down */
        const char *message; /* after an abort, in place of that */
    };
    char *next, *end;
    /* Cells in use are `peak - spare`, and `new` was called `peak + reused` times. */
    Count peak, spare, reused, most_cells;
#ifndef WITHOUT_ARRAYS
    Word details[3]; /* the numbers that a fault shows, or the length of its message */
    Blocks blocks;   /* they start at `end` */
#endif
#ifndef WITHOUT_FILES
    /* Answers the requests of core/files.py. It is given `files` first. */
    Word (*request)(void *files, int request, Word number, char *bytes, Word length);
    void *files;
#endif
    Word *free_cells[]; /* for each size class */
} State;

#ifndef WITHOUT_ARRAYS
/* Gives NULL if the memory is full. It counts no cells. */
static inline char *new_block(State *run, Word cells, size_t stride) {
    char *block = take_block(&run->blocks, run->next, cells, stride);
    run->end = run->blocks.low;
    return block;
}
#endif

/* Takes its arguments from `frame`, and leaves its result there. */
typedef void Entry(State *run, Word *frame);

#endif
