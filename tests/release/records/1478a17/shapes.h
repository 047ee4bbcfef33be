/* Compiled from shapes.lfpl by lfpl 0.1.0. */
#ifndef SHAPES_LFPL_H
#define SHAPES_LFPL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Memory and failure ---- */

/* All of the library's state. A value belongs to the context that made it. One thread at a time
 * may use a context, and contexts are independent. */
typedef struct shapes_context shapes_context;

/* A call that fails leaves `*result` alone, and may have destroyed its arguments of aspect 1.
 * The context and all other values stay usable. */
typedef enum {
    SHAPES_OK,
    SHAPES_OVERFLOW,
    SHAPES_DIVISION_BY_ZERO,
    SHAPES_HEAP_LIMIT,
    SHAPES_STACK_LIMIT
} shapes_status;

/* Memory that is enough for this many cells: those that the caller makes, and those that each
 * function's comment allows for. */
#define SHAPES_BYTES(cells) (136 + 48 * (size_t)(cells))

/* The budget stops recursion. Frames past the last check take up to about this many bytes more. */
#define SHAPES_STACK_MARGIN 2048

/* Makes a context in `memory`, which needs no alignment, or gives NULL if it is smaller than
 * SHAPES_BYTES(0). Each call may use `stack_budget` bytes of its caller's stack.
 * Nothing has to be released. To drop every value, call this again. */
shapes_context *shapes_init(void *memory, size_t bytes, size_t stack_budget);

/* The most memory that the context has needed. */
size_t shapes_bytes_used(const shapes_context *context);

/* Where in the LFPL source the last call failed, or 0. */
long shapes_fault_line(const shapes_context *context);
long shapes_fault_column(const shapes_context *context);

/* ---- Types ----
 *
 * An accessor may be given only a value that its constructor made. A field shares its cells with
 * the value, and a constructor's result shares with its arguments, which must be separate (but for
 * the sides of `&`). A constructor that lives in a cell takes one from the context.
 */

typedef struct { int64_t word[3]; } shapes_Shape; /* Shape */
typedef struct { int64_t word[1]; } shapes_L_N; /* L(N) */
typedef struct { int64_t word[1]; } shapes_cell; /* <> */
typedef struct { int64_t word[3]; } shapes_Option_N_and_L_N; /* Option(N ** L(N)) */
typedef struct { int64_t word[2]; } shapes_L_N_with_N; /* L(N) & N */
typedef struct { int64_t word[1]; } shapes_T_N; /* T(N) */
typedef struct { int64_t word[2]; } shapes_Either_L_N_N; /* Either(L(N), N) */
typedef struct { int64_t word[2]; } shapes_N_and_L_N; /* N ** L(N) */

shapes_Shape shapes_Shape_dot(void);
bool shapes_Shape_is_dot(shapes_Shape value);
shapes_Shape shapes_Shape_box(int64_t field1, int64_t field2);
bool shapes_Shape_is_box(shapes_Shape value);
int64_t shapes_Shape_box_field1(shapes_Shape value);
int64_t shapes_Shape_box_field2(shapes_Shape value);
shapes_status shapes_Shape_group(shapes_context *context, shapes_Shape field1, shapes_Shape field2, shapes_Shape *result);
bool shapes_Shape_is_group(shapes_Shape value);
shapes_Shape shapes_Shape_group_field1(shapes_Shape value);
shapes_Shape shapes_Shape_group_field2(shapes_Shape value);
shapes_status shapes_Shape_label(shapes_context *context, int64_t field1, shapes_Shape *result);
bool shapes_Shape_is_label(shapes_Shape value);
int64_t shapes_Shape_label_field1(shapes_Shape value);

shapes_L_N shapes_L_N_nil(void);
bool shapes_L_N_is_nil(shapes_L_N value);
shapes_status shapes_L_N_cons(shapes_context *context, int64_t head, shapes_L_N tail, shapes_L_N *result);
bool shapes_L_N_is_cons(shapes_L_N value);
int64_t shapes_L_N_cons_head(shapes_L_N value);
shapes_L_N shapes_L_N_cons_tail(shapes_L_N value);

shapes_status shapes_cell_new(shapes_context *context, shapes_cell *result);

shapes_Option_N_and_L_N shapes_Option_N_and_L_N_none(void);
bool shapes_Option_N_and_L_N_is_none(shapes_Option_N_and_L_N value);
shapes_Option_N_and_L_N shapes_Option_N_and_L_N_some(shapes_N_and_L_N field1);
bool shapes_Option_N_and_L_N_is_some(shapes_Option_N_and_L_N value);
shapes_N_and_L_N shapes_Option_N_and_L_N_some_field1(shapes_Option_N_and_L_N value);

shapes_L_N_with_N shapes_L_N_with_N_pair(shapes_L_N first, int64_t second);
shapes_L_N shapes_L_N_with_N_first(shapes_L_N_with_N value);
int64_t shapes_L_N_with_N_second(shapes_L_N_with_N value);

shapes_status shapes_T_N_leaf(shapes_context *context, int64_t label, shapes_T_N *result);
bool shapes_T_N_is_leaf(shapes_T_N value);
int64_t shapes_T_N_leaf_label(shapes_T_N value);
shapes_status shapes_T_N_node(shapes_context *context, int64_t label, shapes_T_N left, shapes_T_N right, shapes_T_N *result);
bool shapes_T_N_is_node(shapes_T_N value);
int64_t shapes_T_N_node_label(shapes_T_N value);
shapes_T_N shapes_T_N_node_left(shapes_T_N value);
shapes_T_N shapes_T_N_node_right(shapes_T_N value);

shapes_Either_L_N_N shapes_Either_L_N_N_inl(shapes_L_N field1);
bool shapes_Either_L_N_N_is_inl(shapes_Either_L_N_N value);
shapes_L_N shapes_Either_L_N_N_inl_field1(shapes_Either_L_N_N value);
shapes_Either_L_N_N shapes_Either_L_N_N_inr(int64_t field1);
bool shapes_Either_L_N_N_is_inr(shapes_Either_L_N_N value);
int64_t shapes_Either_L_N_N_inr_field1(shapes_Either_L_N_N value);

shapes_N_and_L_N shapes_N_and_L_N_pair(int64_t first, shapes_L_N second);
int64_t shapes_N_and_L_N_first(shapes_N_and_L_N value);
shapes_L_N shapes_N_and_L_N_second(shapes_N_and_L_N value);

/* ---- Functions ----
 *
 * An argument's aspect is a contract, which C can't check:
 *   1  it may be destroyed. It must share no cell with another argument. Afterwards, use neither
 *      it nor any value that shares a cell with it.
 *   2  it is only read, and the result may share its cells.
 *   3  it is only read, and the result shares nothing with it.
 */

/* area : Shape^3 -> N
 *   s: aspect 3, only read
 * Cells beyond the arguments': at most 0.
 */
shapes_status shapes_area(shapes_context *context, shapes_Shape s_1, int64_t *result);

/* upto : N -> L(N) allocates
 * Cells beyond the arguments': at most 1*max(n, 0).
 */
shapes_status shapes_upto(shapes_context *context, int64_t n_1, shapes_L_N *result);

/* sum : L(N)^3 -> N
 *   l: aspect 3, only read
 * Cells beyond the arguments': at most 0.
 */
shapes_status shapes_sum(shapes_context *context, shapes_L_N l_1, int64_t *result);

/* append : L(A)^1, L(A)^2 -> L(A)
 * Here A = N.
 *   l: aspect 1, may be destroyed
 *   m: aspect 2, read, and the result may share its cells
 * Cells beyond the arguments': at most 0.
 */
shapes_status shapes_append(shapes_context *context, shapes_L_N l_1, shapes_L_N m_1, shapes_L_N *result);

/* fill : <>^1 -> Shape
 *   d: aspect 1, may be destroyed
 * Cells beyond the arguments': at most 0.
 */
shapes_status shapes_fill(shapes_context *context, shapes_cell d_1, shapes_Shape *result);

/* split : L(A)^2 -> Option(A ** L(A))
 * Here A = N.
 *   l: aspect 2, read, and the result may share its cells
 * Cells beyond the arguments': at most 0.
 */
shapes_status shapes_split(shapes_context *context, shapes_L_N l_1, shapes_Option_N_and_L_N *result);

/* views : L(N)^2 -> L(N) & N
 *   l: aspect 2, read, and the result may share its cells
 * Cells beyond the arguments': at most 0.
 */
shapes_status shapes_views(shapes_context *context, shapes_L_N l_1, shapes_L_N_with_N *result);

/* full : N -> T(N) allocates
 * Cells beyond the arguments': unknown (no linear bound).
 */
shapes_status shapes_full(shapes_context *context, int64_t n_1, shapes_T_N *result);

/* either : N -> Either(L(N), N) allocates
 * Cells beyond the arguments': at most 1.
 */
shapes_status shapes_either(shapes_context *context, int64_t n_1, shapes_Either_L_N_N *result);

#ifdef __cplusplus
}
#endif

#endif
