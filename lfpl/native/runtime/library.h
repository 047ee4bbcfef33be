/* A library's state lies at the start of its caller's memory. */
struct LIBRARY(context) {
    size_t stack_budget;
    char *start;
#ifndef WITHOUT_ARRAYS
    char message[MESSAGE_SIZE];
#endif
};

typedef struct {
    long line, column;
} Position;

/* The place of a fault in one of the header's constructors. */
#define OUTSIDE (-1)

static const Position *position_of(int32_t place);
#ifndef WITHOUT_FILES
static Word ask_caller(void *given, int request, Word number, char *bytes, Word length);
#endif

/* None ends in _BYTES, as the header's macro does whatever the library is called. */
#define CONTEXT_SIZE ((sizeof(LIBRARY(context)) + 7) / 8 * 8)
#define STATE_SIZE ((sizeof(State) + SIZE_CLASSES * sizeof(Word *) + 7) / 8 * 8)
_Static_assert(7 + CONTEXT_SIZE + STATE_SIZE <= OVERHEAD_SIZE, "the header's figure is too low");

static State *state_of(const LIBRARY(context) *context) {
    return (State *)((uintptr_t)context + CONTEXT_SIZE);
}

LIBRARY(context) *LIBRARY(init)(void *memory, size_t bytes, size_t stack_budget) {
    if (!memory || bytes < OVERHEAD_SIZE)
        return NULL;
    char *end = (char *)memory + bytes;
    LIBRARY(context) *context = (void *)((char *)memory + (0 - (uintptr_t)memory) % 8);
    State *run = state_of(context);
    *run = (State){.next = (char *)run + STATE_SIZE, .end = end, .most_cells = INT64_MAX};
    for (int size_class = 0; size_class < SIZE_CLASSES; size_class++)
        run->free_cells[size_class] = NULL;
    /* A small integer stands for a constructor that has no cell, so no cell may lie that low. */
    while ((uintptr_t)run->next < LOWEST_CELL && run->end - run->next >= 8)
        run->next += 8;
    run->high_water = run->next;
#ifndef WITHOUT_ARRAYS
    start_blocks(&run->blocks, end);
    run->end = run->blocks.low;
#endif
#ifndef WITHOUT_FILES
    run->request = ask_caller;
#endif
    context->stack_budget = stack_budget;
    context->start = run->next;
    return context;
}

size_t LIBRARY(bytes_used)(const LIBRARY(context) *context) {
    const State *run = state_of(context);
    const char *reached = run->high_water > run->next ? run->high_water : run->next;
    size_t bytes = OVERHEAD_SIZE + (size_t)(reached - context->start);
#ifndef WITHOUT_ARRAYS
    bytes += blocks_extent(&run->blocks);
#endif
    return bytes;
}

static Position fault_position(const LIBRARY(context) *context) {
    const State *run = state_of(context);
    return run->fault && run->place != OUTSIDE ? *position_of(run->place) : (Position){0, 0};
}

long LIBRARY(fault_line)(const LIBRARY(context) *context) { return fault_position(context).line; }

long LIBRARY(fault_column)(const LIBRARY(context) *context) {
    return fault_position(context).column;
}

static State *begin_call(LIBRARY(context) *context) {
    State *run = state_of(context);
    char *here;
    READ_STACK_POINTER(here);
    uintptr_t top = (uintptr_t)here;
    run->stack_limit = (char *)(top > context->stack_budget ? top - context->stack_budget : 0);
    run->fault = LFPL_OK;
#ifndef WITHOUT_ARRAYS
    FENCE; /* the caller has its own types for elements */
#endif
    return run;
}

#ifndef WITHOUT_ARRAYS
/* The bytes of an `abort` may be the caller's or a block's, and have no zero after them. */
static void keep_message(State *run) {
    char *kept = ((LIBRARY(context) *)((uintptr_t)run - CONTEXT_SIZE))->message;
    Word length = run->details[0] < MESSAGE_SIZE ? run->details[0] : MESSAGE_SIZE - 1;
    MOVE_BYTES(kept, run->message, length);
    kept[length] = 0;
    run->message = kept;
}
#endif

static LIBRARY(status) status_of(State *run) {
#ifndef WITHOUT_ARRAYS
    FENCE;
    if (run->fault == LFPL_ABORT)
        keep_message(run);
#endif
    return (LIBRARY(status))(run->fault == LFPL_HEAP_FULL ? LFPL_HEAP_LIMIT : run->fault);
}

static LIBRARY(status) refuse_call(State *run, Fault cause) {
    run->fault = cause;
    run->place = OUTSIDE;
    return status_of(run);
}

/* Gives 0 if the memory is full. */
static Word take_cell(State *run, int size_class, int bytes) {
    Word taken;
    NEW(taken, size_class, bytes, OUTSIDE);
    return taken;
failed:
    return 0;
}
