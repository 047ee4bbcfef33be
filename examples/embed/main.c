/* Sorts a list in a static buffer, with no allocator. From this folder:
 *
 *     lfpl build --library ../mergesort.lfpl -f sort -o merge
 *     cc -std=c11 -O2 main.c merge.c -o embed && ./embed
 */
#include <inttypes.h>
#include <stdio.h>

#include "merge.h"

#define COUNT 10
#define STACK_BUDGET 4096

/* The header says that `sort` needs no cell beyond its argument's. */
static int64_t memory[MERGE_BYTES(COUNT) / sizeof(int64_t)];

int main(void) {
    static const int64_t readings[COUNT] = {31, -4, 15, 9, 26, 5, -35, 8, 97, 9};
    merge_context *context = merge_init(memory, sizeof memory, STACK_BUDGET);

    merge_L_N list = merge_L_N_nil();
    merge_status status = MERGE_OK;
    for (int i = 0; i < COUNT && status == MERGE_OK; i++)
        status = merge_L_N_cons(context, readings[i], list, &list);
    if (status == MERGE_OK)
        status = merge_sort(context, list, &list);
    if (status != MERGE_OK) {
        fprintf(stderr, "status %d at line %ld\n", (int)status, merge_fault_line(context));
        return 1;
    }

    for (; merge_L_N_is_cons(list); list = merge_L_N_cons_tail(list))
        printf("%" PRId64 " ", merge_L_N_cons_head(list));
    printf("in %zu bytes\n", merge_bytes_used(context));
    return 0;
}
