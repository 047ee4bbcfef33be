/* Takes and frees blocks at random, and holds the allocator to a plain record of them. */
#undef NDEBUG
#include "blocks.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { REGION = 1 << 20, HELD = 200 };

static Blocks blocks;
static char *bottom;

static size_t below(size_t bound) {
    static uint64_t seed = 1;
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(seed >> 33) % bound;
}

static void restart(void) { start_blocks(&blocks, bottom + REGION - below(16)); }

/* Blocks and gaps tile the region, no two gaps touch, and the lists hold just the gaps. */
static void check_tiling(void) {
    int unlisted = 0;
    bool gap_below = false;
    char *at = blocks.low;
    while (at < blocks.top) {
        uint64_t size = BLOCK_WORD(at, SIZE_WORD);
        bool is_gap = size & IS_GAP;
        assert(is_gap ? !gap_below && at > blocks.low : gap_below == !!(size & GAP_BELOW));
        unlisted += is_gap && stated_bytes(at) > BLOCK_GRAIN;
        at += is_gap ? stated_bytes(at) : block_span(stated_bytes(at));
        gap_below = is_gap;
    }
    assert(at == blocks.top && blocks.lowest >= bottom);
    for (int size_class = 0; size_class < GAP_CLASSES; size_class++)
        for (char *gap = first_gap(&blocks, size_class); gap; gap = GAP_LINK(gap, NEXT_WORD)) {
            assert(gap_class(stated_bytes(gap)) == size_class);
            unlisted--;
        }
    assert(!unlisted);
}

static void churn(size_t longest) {
    struct {
        char *block;
        size_t cells, stride;
    } held[HELD] = {{0}};
    restart();
    for (int step = 0; step < 6000 + HELD; step++) {
        size_t i = step < 6000 ? below(HELD) : (size_t)step - 6000;
        if (held[i].block) {
            for (size_t at = 0; at < held[i].cells * held[i].stride; at++)
                assert(held[i].block[at] == (char)(i / 2));
            assert(free_block(&blocks, held[i].block) == (int64_t)held[i].cells);
            held[i].block = NULL;
        } else if (step < 6000) {
            size_t cells = held[i].cells = 1 + below(1 + below(longest));
            size_t stride = held[i].stride = below(13);
            char *block = held[i].block = take_block(&blocks, bottom, (int64_t)cells, stride);
            if (!block)
                continue;
            assert((uintptr_t)block % 16 == 0 && block_end(block) == block + cells * stride);
            assert(block_room(block, block + stride, stride) == (int64_t)cells - (stride > 0));
            memset(block, (int)(i / 2), cells * stride);
        }
        check_tiling();
    }
    assert(blocks.low == blocks.top && !blocks.classes);
}

/* Each array is made while the last few live, and small ones outlive them. */
static void grow(size_t at_once) {
    char *large[4] = {0}, *small[16] = {0};
    size_t length = 0;
    restart();
    for (size_t step = 0; length < 30000; step++) {
        char **places[] = {&large[step % at_once], &small[below(16)]};
        length += below(8);
        for (int i = 0; i < 2; i++) {
            char *made = take_block(&blocks, bottom, i ? 3 : (int64_t)length + 1, 1);
            assert(made);
            if (*places[i])
                free_block(&blocks, *places[i]);
            *places[i] = made;
        }
        assert(blocks_extent(&blocks) <= 4 * (at_once + 1) * (length + 512));
    }
}

int main(void) {
    bottom = malloc(REGION);
    for (size_t longest = 2; longest < 20000; longest *= 3)
        churn(longest);
    for (size_t at_once = 1; at_once <= 4; at_once++)
        grow(at_once);

    restart();
    assert(!take_block(&blocks, bottom, (int64_t)1 << 40, 1));
    assert(!take_block(&blocks, bottom, (int64_t)1 << 40, (size_t)1 << 24));
    assert(!take_block(&blocks, bottom, REGION, 1));
    assert(take_block(&blocks, bottom, 100000, 1) && blocks_extent(&blocks) == 100016);
    assert(block_cells(take_block(&blocks, bottom, (int64_t)1 << 40, 0)) == (int64_t)1 << 40);
    free(bottom);
    return 0;
}
