/* See host.h. */
#undef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "host.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

#define HUGE_PAGE ((size_t)2 << 20)
#define LARGEST_PAGE ((size_t)64 << 10)
/* More than any machine has, and little enough for many threads to reserve it at once. */
#define LARGEST_REGION (sizeof(size_t) > 4 ? (Count)1 << 38 : (Count)1 << 30)
/* The thread's own records, which a sanitizer swells, and a signal handler's frame. */
#define THREAD_BYTES ((size_t)2 << 20)

static size_t whole_pages(size_t bytes) { return (bytes / LARGEST_PAGE + 1) * LARGEST_PAGE; }

/* Takes at most `most` bytes, and `extra` beyond what `size` counts. */
static bool reserve(Region *region, Count wanted, Count most, size_t extra) {
    for (Count bytes = wanted < most ? wanted : most;; bytes -= bytes / 4) {
        size_t mapped = whole_pages((size_t)bytes + extra);
        char *start = mmap(NULL, mapped, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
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
    if (size > HUGE_PAGE)
        madvise(start + skipped, size - HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)start, (void)size, (void)skipped;
#endif
}

static size_t stack_extra(const Job *job) { return job->stack_margin + THREAD_BYTES; }
static size_t stack_mapped(const Job *job) { return whole_pages(job->stack.size + stack_extra(job)); }

bool prepare_job(Job *job, size_t size_classes, Count heap_bytes, Count stack_bytes) {
    Count most_stack = LARGEST_REGION, most_heap = LARGEST_REGION;
    struct rlimit space;
    /* Where address space is short, leave some of it for the arguments and the result. */
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur / 2 < (rlim_t)LARGEST_REGION) {
        most_stack = (Count)(space.rlim_cur / 4);
        most_heap = (Count)(space.rlim_cur / 2);
    }
    job->state = calloc(1, sizeof(State) + size_classes * sizeof(Word *));
    if (!job->state || !reserve(&job->stack, stack_bytes, most_stack, stack_extra(job)) ||
        !reserve(&job->heap, heap_bytes, most_heap, 0))
        return false;
    use_huge_pages(job->stack.start, stack_mapped(job), 0);
    use_huge_pages(job->heap.start, job->heap.size, HUGE_PAGE);
    job->state->next = job->heap.start;
    job->state->end = job->heap.start + job->heap.size;
    return true;
}

void free_job(Job *job) {
    if (job->stack.start)
        munmap(job->stack.start, stack_mapped(job));
    if (job->heap.start)
        munmap(job->heap.start, whole_pages(job->heap.size));
    free(job->state);
}

bool start_job(Job *job, pthread_t *thread, void *(*body)(void *), void *argument) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return false;
    bool started = !pthread_attr_setstack(&attributes, job->stack.start, stack_mapped(job)) &&
                   !pthread_create(thread, &attributes, body, argument);
    pthread_attr_destroy(&attributes);
    return started;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

void perform(Job *job) {
    State *state = job->state;
    char *base = state->deepest = __builtin_frame_address(0);
    state->stack_limit = base - job->stack.size;
    double started = now();
    job->entry(state, job->frame);
    job->seconds = now() - started;
    job->stack_bytes = base - state->deepest;
}

const char *fault_code(const Job *job) {
    switch (job->state->fault) {
    case LFPL_OVERFLOW: return "run/overflow";
    case LFPL_DIVISION_BY_ZERO: return "run/division-by-zero";
    case LFPL_STACK_LIMIT: return job->stack.cut_short ? "run/out-of-memory" : "run/stack-limit";
    case LFPL_HEAP_FULL: return job->heap.cut_short ? "run/out-of-memory" : "run/heap-limit";
    default: return "run/heap-limit";
    }
}
