/* The memory of arrays, on the VM and in compiled code. Freestanding, and in constant time.
 *
 * Blocks lie side by side, from the top of a region downward, so cells can fill it from the bottom:
 *
 *     | cells ->      unused      <- | block | gap | block | block |
 *                                    low                           top
 *
 * A freed block becomes a *gap*, merged with any gap beside it. One at `low` becomes unused again.
 * A block is known by the address of its data, which is a multiple of 16.
 */
#ifndef LFPL_BLOCKS_H
#define LFPL_BLOCKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each starts with its SIZE word: a number of bytes, times SIZE_UNIT, plus flags.
 *
 *     a block:  SIZE of its data, CELLS, the data, padding
 *     a gap:    SIZE of it all, NEXT, PREVIOUS, ..., its bytes again
 *
 * A gap of one grain has no room for links. It is in no list, and waits to be merged. */
enum { SIZE_WORD, CELLS_WORD, NEXT_WORD = CELLS_WORD, PREVIOUS_WORD };
enum { IS_GAP = 1, GAP_BELOW = 2, SIZE_UNIT = 4 };
enum { BLOCK_GRAIN = 16, BLOCK_HEADER = 16, GAP_CLASSES = 64 };

typedef struct {
    char *top, *low;
    char *lowest;            /* that `low` has been */
    uint64_t classes;        /* a bit for each list that has a gap */
    char *gaps[GAP_CLASSES]; /* only those lists have a meaning */
} Blocks;

#define BLOCK_WORD(start, word) (((uint64_t *)(void *)(start))[word])
#define GAP_LINK(gap, word) ((char *)(uintptr_t)BLOCK_WORD(gap, word))

/* `top` is rounded down to a grain. */
static inline void start_blocks(Blocks *blocks, char *top) {
    blocks->top = blocks->low = blocks->lowest = top - (uintptr_t)top % BLOCK_GRAIN;
    blocks->classes = 0;
}

/* The most bytes that blocks, with the gaps between them, have taken. */
static inline size_t blocks_extent(const Blocks *blocks) {
    return (size_t)((uintptr_t)blocks->top - (uintptr_t)blocks->lowest);
}

static inline size_t stated_bytes(char *start) {
    return (size_t)(BLOCK_WORD(start, SIZE_WORD) / SIZE_UNIT);
}

/* What a block with so much data takes in all. */
static inline size_t block_span(size_t bytes) {
    return BLOCK_HEADER + (bytes + BLOCK_GRAIN - 1) / BLOCK_GRAIN * BLOCK_GRAIN;
}

static inline int64_t block_cells(char *block) {
    return (int64_t)BLOCK_WORD(block - BLOCK_HEADER, CELLS_WORD);
}

static inline char *block_end(char *block) { return block + stated_bytes(block - BLOCK_HEADER); }

/* How many elements fit from `first` to the block's end: never more than it has cells. */
static inline int64_t block_room(char *block, const char *first, size_t stride) {
    int64_t cells = block_cells(block);
    int64_t fit = stride ? (int64_t)((size_t)(block_end(block) - first) / stride) : cells;
    return fit < cells ? fit : cells;
}

/* Elsewhere the builtin may call the compiler's own library. */
static inline int highest_bit(uint64_t bits) {
#if (defined(__x86_64__) || defined(__aarch64__)) && defined(__GNUC__) && !defined(LFPL_PORTABLE)
    return 63 - __builtin_clzll(bits);
#else
    int found = 0;
    for (int step = 32; step; step /= 2)
        if (bits >> (found + step))
            found += step;
    return found;
#endif
}

/* One class for each size below 8 grains, and then two for each power of two. */
static inline int gap_class(size_t bytes) {
    size_t grains = bytes / BLOCK_GRAIN;
    if (grains < 8)
        return (int)grains;
    int power = highest_bit(grains), found = 2 * power + (int)(grains >> (power - 1));
    return found < GAP_CLASSES ? found : GAP_CLASSES - 1;
}

static inline char *first_gap(const Blocks *blocks, int size_class) {
    return blocks->classes >> size_class & 1 ? blocks->gaps[size_class] : NULL;
}

static inline void add_gap(Blocks *blocks, char *gap, size_t bytes) {
    BLOCK_WORD(gap, SIZE_WORD) = (uint64_t)bytes * SIZE_UNIT | IS_GAP;
    BLOCK_WORD(gap + bytes, -1) = bytes;
    if (bytes == BLOCK_GRAIN)
        return;
    int size_class = gap_class(bytes);
    char *next = first_gap(blocks, size_class);
    BLOCK_WORD(gap, NEXT_WORD) = (uintptr_t)next;
    BLOCK_WORD(gap, PREVIOUS_WORD) = 0;
    if (next)
        BLOCK_WORD(next, PREVIOUS_WORD) = (uintptr_t)gap;
    blocks->gaps[size_class] = gap;
    blocks->classes |= (uint64_t)1 << size_class;
}

static inline void remove_gap(Blocks *blocks, char *gap) {
    if (stated_bytes(gap) == BLOCK_GRAIN)
        return;
    int size_class = gap_class(stated_bytes(gap));
    char *next = GAP_LINK(gap, NEXT_WORD), *previous = GAP_LINK(gap, PREVIOUS_WORD);
    if (next)
        BLOCK_WORD(next, PREVIOUS_WORD) = (uintptr_t)previous;
    if (previous)
        BLOCK_WORD(previous, NEXT_WORD) = (uintptr_t)next;
    else if (next)
        blocks->gaps[size_class] = next;
    else
        blocks->classes &= ~((uint64_t)1 << size_class);
}

/* The first of its own class if that is large enough, or else the first of the next class. */
static inline char *fitting_gap(const Blocks *blocks, size_t bytes) {
    int size_class = gap_class(bytes);
    char *gap = first_gap(blocks, size_class);
    if (gap && stated_bytes(gap) >= bytes)
        return gap;
    uint64_t larger = blocks->classes >> size_class >> 1;
    return larger ? blocks->gaps[size_class + 1 + highest_bit(larger & (0 - larger))] : NULL;
}

/* A block for `cells` elements of `stride` bytes, or NULL if `low` would have to pass `bottom`. */
static inline char *take_block(Blocks *blocks, const char *bottom, int64_t cells, size_t stride) {
    /* No region is so large, and below it nothing overflows. */
    const size_t too_large = sizeof(size_t) > 4 ? SIZE_MAX / 16 : SIZE_MAX / 2;
    if (stride && (uint64_t)cells > too_large / stride)
        return NULL;
    size_t bytes = (size_t)cells * stride, span = block_span(bytes), left = 0;
    char *start = fitting_gap(blocks, span);
    if (start) {
        left = stated_bytes(start) - span;
        remove_gap(blocks, start);
        if (left)
            add_gap(blocks, start, left);
        start += left;
        if (start + span < blocks->top)
            BLOCK_WORD(start + span, SIZE_WORD) &= ~(uint64_t)GAP_BELOW;
    } else {
        uintptr_t low = (uintptr_t)blocks->low;
        if (low < (uintptr_t)bottom || low - (uintptr_t)bottom < span)
            return NULL;
        start = blocks->low -= span;
        if (start < blocks->lowest)
            blocks->lowest = start;
    }
    BLOCK_WORD(start, SIZE_WORD) = (uint64_t)bytes * SIZE_UNIT | (left ? GAP_BELOW : 0);
    BLOCK_WORD(start, CELLS_WORD) = (uint64_t)cells;
    return start + BLOCK_HEADER;
}

/* Gives the number of cells that the block was made with. */
static inline int64_t free_block(Blocks *blocks, char *block) {
    int64_t cells = block_cells(block);
    char *start = block - BLOCK_HEADER, *end = start + block_span(stated_bytes(start));
    if (BLOCK_WORD(start, SIZE_WORD) & GAP_BELOW) {
        start -= (size_t)BLOCK_WORD(start, -1);
        remove_gap(blocks, start);
    }
    if (end < blocks->top && BLOCK_WORD(end, SIZE_WORD) & IS_GAP) {
        remove_gap(blocks, end);
        end += stated_bytes(end);
    }
    bool is_lowest = start == blocks->low;
    if (is_lowest)
        blocks->low = end;
    else
        add_gap(blocks, start, (size_t)(end - start));
    if (end < blocks->top) {
        uint64_t size = BLOCK_WORD(end, SIZE_WORD) & ~(uint64_t)GAP_BELOW;
        BLOCK_WORD(end, SIZE_WORD) = size | (is_lowest ? 0 : GAP_BELOW);
    }
    return cells;
}

#endif
