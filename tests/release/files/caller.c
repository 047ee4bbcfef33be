/* A user's program, written against the first release's headers. Never adapt it to a later one. */
#include <inttypes.h>
#include <stdio.h>

#include "shapes.h"
#include "sort.h"

#define SHOW(expression) printf("%s = %" PRId64 "\n", #expression, (int64_t)(expression))

static void sorting(void) {
    static char memory[SORT_BYTES(100)];
    sort_context *context = sort_init(memory, sizeof memory, 4096 + SORT_STACK_MARGIN);
    sort_L_N list = sort_L_N_nil();
    sort_cell spare;
    for (int64_t n = 1; n <= 5; n++) SHOW(sort_L_N_cons(context, n * 7 % 5, list, &list));
    SHOW(sort_sort(context, list, &list));
    SHOW(sort_cell_new(context, &spare));
    SHOW(sort_insert(context, spare, -9, list, &list));
    for (; sort_L_N_is_cons(list); list = sort_L_N_cons_tail(list)) SHOW(sort_L_N_cons_head(list));
    SHOW(sort_L_N_is_nil(list));
    SHOW(sort_bytes_used(context) <= sizeof memory);
    SHOW(sort_init(memory, 1, 0) == NULL);
}

static void shapes(void) {
    static char memory[SHAPES_BYTES(3000)];
    shapes_context *context = shapes_init(memory + 1, sizeof memory - 1, 2048);
    shapes_Shape label, group;
    shapes_cell spare;
    shapes_L_N list, more;
    int64_t n = 0;

    SHOW(shapes_Shape_label(context, 0, &label));
    SHOW(shapes_Shape_group(context, shapes_Shape_box(6, 7), label, &group));
    SHOW(shapes_Shape_is_group(group) && !shapes_Shape_is_dot(group));
    SHOW(shapes_area(context, shapes_Shape_group_field1(group), &n));
    SHOW(shapes_area(context, group, &n) == SHAPES_DIVISION_BY_ZERO);
    SHOW(shapes_fault_line(context));
    SHOW(shapes_fault_column(context));
    SHOW(shapes_area(context, shapes_Shape_box(INT64_MAX, 2), &n) == SHAPES_OVERFLOW);
    SHOW(n);

    SHOW(shapes_cell_new(context, &spare));
    SHOW(shapes_fill(context, spare, &group));
    SHOW(shapes_area(context, group, &n) == SHAPES_OK ? n : -1);

    /* `more` has aspect 2 in `append`, and `sum` only reads, so it can be used again. */
    SHOW(shapes_upto(context, 3, &list));
    SHOW(shapes_upto(context, 4, &more));
    SHOW(shapes_append(context, list, more, &list));
    SHOW(shapes_sum(context, list, &n) == SHAPES_OK ? n : -1);
    SHOW(shapes_sum(context, more, &n) == SHAPES_OK ? n : -1);
    SHOW(shapes_sum(context, list, &n) == SHAPES_OK ? n : -1);
    SHOW(shapes_upto(context, 1000000, &list) == SHAPES_HEAP_LIMIT);
}

int main(void) {
    sorting();
    shapes();
    return 0;
}
