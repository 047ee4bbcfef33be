/* A run's arena, scratch and stack. Each takes memory from the system only as it is touched. */
#include "vm.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

/* Linux counts a mapping against `ulimit -d`, touched or not, unless it is marked as a stack. */
#ifdef MAP_GROWSDOWN
#define COUNTED_AS_STACK MAP_GROWSDOWN
#else
#define COUNTED_AS_STACK 0
#endif

#define HUGE_PAGE ((size_t)2 << 20)
#define FIRST_CHUNK ((size_t)16 << 10)
#define LARGEST_CHUNK ((size_t)64 << 20)
/* More than any machine has, and little enough for many threads to reserve it at once. */
#define LARGEST_REGION ((size_t)1 << (sizeof(size_t) > 4 ? 38 : 30))
#define FIRST_SCRATCH 256
#define SMALLEST_STACK ((Word)1 << 20)

typedef struct Chunk {
    struct Chunk *previous;
    size_t size;
} Chunk;

/* Huge pages, from `small` bytes on, save most of the page faults and TLB misses of a large run. */
static void *map(size_t size, size_t small, int flags) {
    char *start = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (size > small)
        madvise(start + small, size - small, MADV_HUGEPAGE);
#else
    (void)small;
#endif
    return start;
}

static Word cell_bytes(const Arena *arena) {
    if (!arena->chunk)
        return 0;
    return arena->bytes_before_chunk + (arena->next - (char *)(arena->chunk + 1));
}

Word arena_bytes(const Arena *arena) {
    return cell_bytes(arena) + (Word)blocks_extent(&arena->blocks);
}

Status grow_arena(Arena *arena, Word bytes) {
    Word used = cell_bytes(arena), allowed = arena->most_bytes - arena_bytes(arena);
    if (bytes > allowed)
        return FAULT_HEAP_LIMIT;
    size_t size = arena->chunk ? Py_MIN(4 * arena->chunk->size, LARGEST_CHUNK) : FIRST_CHUNK;
    size_t least = sizeof(Chunk) + (size_t)bytes;
    Chunk *chunk;
    for (;; size /= 2) {
        size = Py_MAX(size, least);
        if ((chunk = size < HUGE_PAGE ? malloc(size) : map(size, 0, 0)))
            break;
        if (size == least || size < HUGE_PAGE)
            return FAULT_OUT_OF_MEMORY;
    }
    *chunk = (Chunk){arena->chunk, size};
    arena->chunk = chunk;
    arena->bytes_before_chunk = used;
    arena->next = (char *)(chunk + 1);
    arena->end = arena->next + Py_MIN((Word)(size - sizeof(Chunk)), allowed);
    return DONE;
}

/* Only addresses are taken here, which no limit but that on address space counts. */
static bool reserve_region(Arena *arena) {
    size_t size = LARGEST_REGION;
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur / 2 < (rlim_t)size)
        size = (size_t)(space.rlim_cur / 2);
    for (; (size -= size % HUGE_PAGE); size -= size / 4) {
        char *start = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start != MAP_FAILED) {
            start_blocks(&arena->blocks, arena->bottom = start + size);
            arena->reserved = size;
            return true;
        }
    }
    return false;
}

/* Makes the top `extent` bytes of the region usable. */
static bool lower_bottom(Arena *arena, Word extent) {
    if ((uint64_t)extent > arena->reserved)
        return false;
    char *top = arena->blocks.top, *start = top - arena->reserved, *bottom = top - extent;
    bottom -= Py_MIN((uintptr_t)bottom % HUGE_PAGE, (size_t)(bottom - start));
    if (mprotect(bottom, (size_t)(arena->bottom - bottom), PROT_READ | PROT_WRITE))
        return false;
#ifdef MADV_HUGEPAGE
    /* A small run gets no huge page, which would take long to clear. */
    char *small = Py_MIN(arena->bottom, top - HUGE_PAGE / 4);
    if (bottom < small && (size_t)extent > HUGE_PAGE / 4)
        madvise(bottom, (size_t)(small - bottom), MADV_HUGEPAGE);
#endif
    arena->bottom = bottom;
    return true;
}

Status make_block(Arena *arena, Word cells, Word stride, char **block) {
    Blocks *blocks = &arena->blocks;
    Word bytes, allowed = arena->most_bytes - cell_bytes(arena);
    if (__builtin_mul_overflow(cells, stride, &bytes) || bytes > allowed)
        return FAULT_HEAP_LIMIT;
    if ((uint64_t)bytes > LARGEST_REGION || (!blocks->top && !reserve_region(arena)))
        return FAULT_OUT_OF_MEMORY;
    /* At most twice: first in the memory that is usable already. */
    for (;;) {
        char *bottom = blocks->top - Py_MIN(blocks->top - arena->bottom, allowed);
        if ((*block = take_block(blocks, bottom, cells, (size_t)stride)))
            break;
        Word extent = (blocks->top - blocks->low) + (Word)block_span((size_t)bytes);
        if (extent > allowed)
            return FAULT_HEAP_LIMIT;
        if (!lower_bottom(arena, extent))
            return FAULT_OUT_OF_MEMORY;
    }
    allowed -= (Word)blocks_extent(blocks);
    if (arena->chunk && arena->end - arena->next > allowed)
        arena->end = arena->next + allowed;
    return DONE;
}

void free_arena(Arena *arena) {
    Py_XDECREF(arena->kept);
    if (arena->reserved)
        munmap(arena->blocks.top - arena->reserved, arena->reserved);
    for (Chunk *chunk = arena->chunk, *previous; chunk; chunk = previous) {
        previous = chunk->previous;
        if (chunk->size < HUGE_PAGE)
            free(chunk);
        else
            munmap(chunk, chunk->size);
    }
}

Status grow_scratch(Scratch *scratch, Word words) {
    words = Py_MAX(2 * words, FIRST_SCRATCH);
    if ((uint64_t)words > SIZE_MAX / sizeof(Word))
        return FAULT_OUT_OF_MEMORY;
    Word *start = realloc(scratch->start, (size_t)words * sizeof(Word));
    if (!start)
        return FAULT_OUT_OF_MEMORY;
    *scratch = (Scratch){start, words};
    return DONE;
}

void free_scratch(Scratch *scratch) { free(scratch->start); }

/* A hole can be the address of a register, so the stack never moves: it is reserved whole. */
bool map_stack(Stack *stack, Word bytes, Word largest_frame) {
    Word wanted = bytes;
    struct rlimit space, data;
    int flags = 0;
    /* Where address space is short, leave most of it to the heap. */
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur / 4 < (rlim_t)bytes)
        bytes = (Word)(space.rlim_cur / 4);
    /* Where data is limited, the stack takes none of the heap's room, but has the same limit. */
    if (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY) {
        flags = COUNTED_AS_STACK;
        bytes = (Word)Py_MIN((rlim_t)bytes, data.rlim_cur);
    }
    for (;; bytes /= 2) {
        size_t words = (size_t)bytes / sizeof(Word);
        stack->mapped = (FRAME_HEADER + words + (size_t)largest_frame) * sizeof(Word);
        Word *start = map(stack->mapped, HUGE_PAGE, flags);
        if (start) {
            stack->base = stack->deepest = start + FRAME_HEADER;
            stack->limit = stack->base + words;
            stack->cut_short = bytes < wanted;
            return true;
        }
        if (bytes < SMALLEST_STACK)
            return false;
    }
}

void free_stack(Stack *stack) {
    if (stack->base)
        munmap(stack->base - FRAME_HEADER, stack->mapped);
}
