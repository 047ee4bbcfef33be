/* Compiled from sort.lfpl by lfpl 0.1.0. */
#ifndef SORT_LFPL_H
#define SORT_LFPL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Memory and failure ---- */

/* All of the library's state. A value belongs to the context that made it. One thread at a time
 * may use a context, and contexts are independent. */
typedef struct sort_context sort_context;

/* A call that fails leaves `*result` alone, and may have destroyed its arguments of aspect 1.
 * The context and all other values stay usable. */
typedef enum {
    SORT_OK,
    SORT_OVERFLOW,
    SORT_DIVISION_BY_ZERO,
    SORT_HEAP_LIMIT,
    SORT_STACK_LIMIT
} sort_status;

/* Memory that is enough for this many cells: those that the caller makes, and those that each
 * function's comment allows for. */
#define SORT_BYTES(cells) (104 + 16 * (size_t)(cells))

/* The budget stops recursion. Frames past the last check take up to about this many bytes more. */
#define SORT_STACK_MARGIN 1408

/* Makes a context in `memory`, which needs no alignment, or gives NULL if it is smaller than
 * SORT_BYTES(0). Each call may use `stack_budget` bytes of its caller's stack.
 * Nothing has to be released. To drop every value, call this again. */
sort_context *sort_init(void *memory, size_t bytes, size_t stack_budget);

/* The most memory that the context has needed. */
size_t sort_bytes_used(const sort_context *context);

/* Where in the LFPL source the last call failed, or 0. */
long sort_fault_line(const sort_context *context);
long sort_fault_column(const sort_context *context);

/* ---- Types ----
 *
 * An accessor may be given only a value that its constructor made. A field shares its cells with
 * the value, and a constructor's result shares with its arguments, which must be separate (but for
 * the sides of `&`). A constructor that lives in a cell takes one from the context.
 */

typedef struct { int64_t word[1]; } sort_cell; /* <> */
typedef struct { int64_t word[1]; } sort_L_N; /* L(N) */

sort_status sort_cell_new(sort_context *context, sort_cell *result);

sort_L_N sort_L_N_nil(void);
bool sort_L_N_is_nil(sort_L_N value);
sort_status sort_L_N_cons(sort_context *context, int64_t head, sort_L_N tail, sort_L_N *result);
bool sort_L_N_is_cons(sort_L_N value);
int64_t sort_L_N_cons_head(sort_L_N value);
sort_L_N sort_L_N_cons_tail(sort_L_N value);

/* ---- Functions ----
 *
 * An argument's aspect is a contract, which C can't check:
 *   1  it may be destroyed. It must share no cell with another argument. Afterwards, use neither
 *      it nor any value that shares a cell with it.
 *   2  it is only read, and the result may share its cells.
 *   3  it is only read, and the result shares nothing with it.
 */

/* insert : <>^1, N, L(N)^1 -> L(N)
 *   d: aspect 1, may be destroyed
 *   l: aspect 1, may be destroyed
 * Cells beyond the arguments': at most 0.
 */
sort_status sort_insert(sort_context *context, sort_cell d_1, int64_t x_1, sort_L_N l_1, sort_L_N *result);

/* sort : L(N)^1 -> L(N)
 *   l: aspect 1, may be destroyed
 * Cells beyond the arguments': at most 0.
 */
sort_status sort_sort(sort_context *context, sort_L_N l_1, sort_L_N *result);

/* main : -> L(N) allocates
 * Cells beyond the arguments': at most 3.
 */
sort_status sort_main(sort_context *context, sort_L_N *result);

#ifdef __cplusplus
}
#endif

#endif
