/* The cells and the blocks of an executable's arguments. */
#include <stdlib.h>
#include <string.h>

#include "executable.h"

#define CHUNK_BYTES ((size_t)1 << 20)

char *new_cell(Pool *pool, int bytes) {
    if (!pool->next || pool->end - pool->next < bytes) {
        if (!(pool->next = calloc(CHUNK_BYTES, 1)))
            fail_as_a_whole("run/out-of-memory");
        pool->end = pool->next + CHUNK_BYTES;
        PUSH(pool->chunks, pool->next);
    }
    pool->cells++;
    pool->bytes += bytes;
    pool->next += bytes;
    return pool->next - bytes;
}

Place append_cell(Pool *pool, const Shape *list, Place *link) {
    const Alternative *cons = &list->alternatives[1];
    Place head = {new_cell(pool, cons->cell_bytes), cons->pieces, 0};
    set_word(*link, (Word)(intptr_t)head.start);
    *link = place_after(head, cons->fields[1].offset);
    return head;
}

char *new_array(Pool *pool, const Shape *shape, Place place, uint64_t length) {
    /* The run may free it, so it comes from the run's own heap, where it starts as zeros. */
    char *first = length ? new_block(pool->run(), (Word)length, (size_t)shape->stride) : NULL;
    if (length && !first)
        fail_as_a_whole("run/out-of-memory");
    pool->cells += (Count)length;
    set_array(place, true, first, (Word)length);
    return first;
}

void free_pool(Pool *pool) {
    while (pool->chunks.count)
        free(pool->chunks.items[--pool->chunks.count]);
    free(pool->chunks.items);
}
