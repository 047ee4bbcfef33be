/* Runs an entry under an operating system: on a thread of its own, for the sake of a large stack.
 * Executables and the native engine share this. */
#ifndef LFPL_HOST_H
#define LFPL_HOST_H

#include <pthread.h>

#include "state.h"

/* Address space that takes memory only as it is touched. */
typedef struct {
    char *start;
    size_t size;
    bool cut_short; /* the system gave less than was asked for */
} Region;

typedef struct {
    Entry *entry;
    Word *frame;
    State *state;
    Region stack, heap, trimmed;
    size_t stack_margin; /* for the frames that lie past the last check */
    int stack_scale;     /* what the stack's limit is multiplied by */
    /* Set by `perform`. */
    char *stack_base;
    double seconds;
} Job;

/* False if memory is short. */
bool prepare_job(Job *job, size_t size_classes, Count heap_bytes, Count stack_bytes);
/* Gives back what a finished job left unused, which reading its result may need. */
void trim_heap(Job *job);
void free_job(Job *job);

/* `body` is given `argument`, and calls `perform`. */
bool start_job(Job *job, pthread_t *thread, void *(*body)(void *), void *argument);
void perform(Job *job);

/* The bytes of the job's cells, and the most that its blocks took. */
Count heap_used(const Job *job);
/* The most bytes of stack that a finished job took. */
Count stack_used(const Job *job);
/* The code of the job's fault, as in `run/overflow`. */
const char *fault_code(const Job *job);

#endif
