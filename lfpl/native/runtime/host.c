/* See host.h. */
#undef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "host.h"

#include <setjmp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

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
#define LARGEST_PAGE ((size_t)64 << 10)
/* More than any machine has, and little enough for many threads to reserve it at once. */
#define LARGEST_REGION (sizeof(size_t) > 4 ? (Count)1 << 38 : (Count)1 << 30)
/* The thread's own records, which a sanitizer swells, and a signal handler's frame. */
#define THREAD_BYTES ((size_t)2 << 20)
#define LIBRARY_FRAMES (16 << 10)

static size_t whole_pages(size_t bytes) { return (bytes / LARGEST_PAGE + 1) * LARGEST_PAGE; }

/* Takes at most `most` bytes, and `extra` beyond what `size` counts. */
static bool reserve(Region *region, Count wanted, Count most, size_t extra, int flags) {
    for (Count bytes = wanted < most ? wanted : most;; bytes -= bytes / 4) {
        size_t mapped = whole_pages((size_t)bytes + extra);
        char *start = mmap(NULL, mapped, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
        if (start != MAP_FAILED) {
            *region = (Region){start, (size_t)bytes, bytes < wanted};
            return true;
        }
        if (bytes < (Count)HUGE_PAGE)
            return false;
    }
}

/* They save most of the page faults and TLB misses of a large run. A small run gets none. */
static void use_huge_pages(char *start, size_t size, size_t skipped) {
#ifdef MADV_HUGEPAGE
    if (size > skipped + HUGE_PAGE)
        madvise(start + skipped, size - skipped - HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)start, (void)size, (void)skipped;
#endif
}

static size_t stack_extra(const Job *job) { return job->stack_margin + THREAD_BYTES; }

static size_t stack_mapped(const Job *job) {
    return whole_pages(job->stack.size + stack_extra(job));
}

bool prepare_job(Job *job, size_t size_classes, Count heap_bytes, Count stack_bytes) {
    Count most_stack = LARGEST_REGION, most_heap = LARGEST_REGION;
    stack_bytes *= stack_bytes < LARGEST_REGION ? job->stack_scale : 1;
    struct rlimit space, data;
    int stack_flags = 0;
    /* Where address space is short, leave some of it for the arguments and the result. */
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur / 2 < (rlim_t)LARGEST_REGION) {
        most_stack = (Count)(space.rlim_cur / 4);
        most_heap = (Count)(space.rlim_cur / 2);
    }
    /* Where data is limited, the stack takes none of the heap's room, but has the same limit. */
    if (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY) {
        stack_flags = COUNTED_AS_STACK;
        most_stack = data.rlim_cur < (rlim_t)most_stack ? (Count)data.rlim_cur : most_stack;
    }
    job->state = calloc(1, sizeof(State) + size_classes * sizeof(Word *));
    if (!job->state ||
        !reserve(&job->stack, stack_bytes, most_stack, stack_extra(job), stack_flags) ||
        !reserve(&job->heap, heap_bytes, most_heap, 0, 0))
        return false;
    use_huge_pages(job->stack.start, stack_mapped(job), 0);
    use_huge_pages(job->heap.start, job->heap.size, HUGE_PAGE);
    job->state->next = job->heap.start;
    start_blocks(&job->state->blocks, job->heap.start + job->heap.size);
    job->state->end = job->state->blocks.low;
    return true;
}

Count heap_used(const Job *job) {
    return (job->state->next - job->heap.start) + (Count)blocks_extent(&job->state->blocks);
}

void trim_heap(Job *job) {
    size_t from = whole_pages((size_t)(job->state->next - job->heap.start));
    size_t to = (size_t)(job->state->end - job->heap.start) / LARGEST_PAGE * LARGEST_PAGE;
    if (from < to && !munmap(job->heap.start + from, to - from))
        job->trimmed = (Region){job->heap.start + from, to - from, false};
}

void free_job(Job *job) {
    if (job->stack.start)
        munmap(job->stack.start, stack_mapped(job));
    if (job->heap.start) {
        char *rest = job->heap.start, *end = rest + whole_pages(job->heap.size);
        /* What was trimmed may be another thread's by now. */
        if (job->trimmed.start) {
            munmap(rest, (size_t)(job->trimmed.start - rest));
            rest = job->trimmed.start + job->trimmed.size;
        }
        munmap(rest, (size_t)(end - rest));
    }
    free(job->state);
}

/* musl refuses a stack above a quarter of the address space. It needs to know only the top, where
 * the thread starts: the rest is mapped all the same, and compiled code checks its own limit. */
static bool set_stack(pthread_attr_t *attributes, const Job *job) {
    char *top = job->stack.start + stack_mapped(job);
    for (size_t size = stack_mapped(job); size >= THREAD_BYTES; size = whole_pages(size / 2))
        if (!pthread_attr_setstack(attributes, top - size, size))
            return true;
    return false;
}

bool start_job(Job *job, pthread_t *thread, void *(*body)(void *), void *argument) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return false;
    bool started =
        set_stack(&attributes, job) && !pthread_create(thread, &attributes, body, argument);
    pthread_attr_destroy(&attributes);
    return started;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

__attribute__((noinline)) static void enter(Job *job) {
    job->stack_base = __builtin_frame_address(0);
    job->state->stack_limit = job->stack_base - job->stack.size;
    job->entry(job->state, job->frame);
}

/* Starts below all that the C library has written, so that `stack_used` finds only the run's. */
__attribute__((noinline)) static void enter_on_clean_stack(Job *job) {
    volatile char gap[LIBRARY_FRAMES];
    gap[0] = 0;
    enter(job);
    (void)gap[0];
}

void perform(Job *job) {
    jmp_buf escape;
    job->state->escape = &escape;
    double started = now();
    if (!setjmp(escape))
        enter_on_clean_stack(job);
    job->seconds = now() - started;
}

/* Keeping count would slow every call. But the stack was all zeros, and each frame leaves at least
 * a return address, within the margin of the one before. */
Count stack_used(const Job *job) {
    const uintptr_t *base = (const void *)job->stack_base, *lowest = (const void *)job->stack.start;
    ptrdiff_t window = (ptrdiff_t)(job->stack_margin / sizeof *base);
    for (const uintptr_t *deepest = base, *word;; deepest = word) {
        word = deepest - lowest > window ? deepest - window : lowest;
        while (word < deepest && !*word)
            word++;
        if (word == deepest)
            return (base - deepest) * (Count)sizeof *base;
    }
}

const char *fault_code(const Job *job) {
    switch (job->state->fault) {
    case LFPL_OVERFLOW: return "run/overflow";
    case LFPL_DIVISION_BY_ZERO: return "run/division-by-zero";
    case LFPL_ABORT: return "run/abort";
    case LFPL_ASSERTION: return "run/assertion";
    case LFPL_SHIFT: return "run/shift";
    case LFPL_CONVERSION: return "run/conversion";
    case LFPL_INDEX: return "run/index";
    case LFPL_VIEW: return "run/view";
    case LFPL_LENGTH: return "run/length";
    case LFPL_DIFFERENT_LENGTHS: return "run/different-lengths";
    case LFPL_OVERLAP: return "run/overlap";
    case LFPL_WRONG_ARGUMENT: return "argument/requires";
    case LFPL_OUTPUT: return "run/output";
    case LFPL_STACK_LIMIT: return job->stack.cut_short ? "run/out-of-memory" : "run/stack-limit";
    case LFPL_HEAP_FULL: return job->heap.cut_short ? "run/out-of-memory" : "run/heap-limit";
    default: return "run/heap-limit";
    }
}
