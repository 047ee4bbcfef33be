/* A result in the value notation, without recursion.
 *
 * A DAG can stand for a huge text, so the result is walked twice: to measure it, then to print it.
 */
#include <stdlib.h>

#include "executable.h"

/* Print `before`, and then any value. With `is_rest`, the value's opening bracket is printed. */
typedef struct {
    const char *before;
    const Shape *shape;
    const Word *words;
    bool is_rest;
    Count *length; /* at the end of an empty type's value: where to keep how long it was */
} Task;

typedef struct {
    bool measuring;
    Count characters;
    Count *lengths; /* of each empty type's value, without and with `is_rest`, once it is known */
    STACK_OF(Task) tasks;
    size_t used;
    char buffer[1 << 14];
} Printer;

static void flush(Printer *printer) {
    output_bytes(printer->buffer, printer->used);
    printer->used = 0;
}

static void put(Printer *printer, const char *text) {
    for (; *text; text++) {
        if (printer->measuring) {
            printer->characters += (*text & 0xC0) != 0x80;
            continue;
        }
        if (printer->used == sizeof printer->buffer)
            flush(printer);
        printer->buffer[printer->used++] = *text;
    }
}

static void put_number(Printer *printer, const Shape *shape, Word number) {
    char digits[21] = {0}, *start = &digits[20];
    bool is_negative = shape->smallest < 0 && number < 0;
    uint64_t size = is_negative ? 0 - (uint64_t)number : (uint64_t)number;
    do
        *--start = (char)('0' + size % 10);
    while (size /= 10);
    if (is_negative)
        *--start = '-';
    put(printer, start);
}

static void text_later(Printer *printer, const char *text) {
    PUSH(printer->tasks, (Task){.before = text});
}

static Task field_task(const char *before, Field field, const Word *words) {
    return (Task){before, &program.shapes[field.shape], words + field.offset, false, NULL};
}

static void put_list(Printer *printer, Task task) {
    const Field *fields = task.shape->alternatives[1].fields;
    const Word *cell = (const Word *)(uintptr_t)UNMARK(*task.words);
    if (!cell) {
        put(printer, task.is_rest ? "]" : "[]");
        return;
    }
    PUSH(printer->tasks, (Task){"", task.shape, cell + fields[1].offset, true, NULL});
    PUSH(printer->tasks, field_task(task.is_rest ? ", " : "[", fields[0], cell));
}

/* Both kinds nest to the right with no more brackets. */
static void put_pair(Printer *printer, Task task) {
    const Field *fields = task.shape->alternatives->fields;
    bool is_with = task.shape->kind == WITH;
    Task left = field_task("", fields[0], task.words);
    Task right = field_task(is_with ? ", " : " ** ", fields[1], task.words);
    right.is_rest = is_with && right.shape->kind == WITH;
    if (is_with && !task.is_rest) {
        left.before = "(";
        text_later(printer, ")");
    } else if (!is_with && left.shape->kind == TENSOR) {
        left.before = "(";
        right.before = ") ** ";
    }
    PUSH(printer->tasks, right);
    PUSH(printer->tasks, left);
}

static void put_data(Printer *printer, const Shape *shape, const Word *words) {
    const Alternative *alternative = shape->alternatives;
    if (shape->unboxed < shape->alternative_count && UNMARK(*words) >= shape->unboxed) {
        alternative += shape->unboxed;
        Word tag = *words & 7;
        words = (const Word *)(uintptr_t)(UNMARK(*words) - tag);
        alternative += (alternative->has_header ? *words : tag) - alternative->code;
    } else if (shape->has_code) {
        alternative += UNMARK(*words);
    }
    put(printer, alternative->name);
    if (alternative->field_count)
        text_later(printer, ")");
    for (int i = alternative->field_count - 1; i >= 0; i--)
        PUSH(printer->tasks, field_task(i ? ", " : "(", alternative->fields[i], words));
}

/* An empty type's value can be a huge tree, and is the same each time, so it is measured once. */
static bool is_measured(Printer *printer, Task task) {
    if (!printer->measuring || !task.shape->is_empty)
        return false;
    Count *length = &printer->lengths[2 * (task.shape - program.shapes) + task.is_rest];
    if (*length > 0) {
        printer->characters += *length;
        return true;
    }
    *length = -printer->characters;
    PUSH(printer->tasks, (Task){.before = "", .length = length});
    return false;
}

static void put_whole(Printer *printer, const Word *frame) {
    PUSH(printer->tasks, (Task){"", &program.shapes[program.result_shape], frame, false, NULL});
    while (printer->tasks.count) {
        Task task = printer->tasks.items[--printer->tasks.count];
        put(printer, task.before);
        if (task.length)
            *task.length += printer->characters;
        else if (task.shape && !is_measured(printer, task))
            switch (task.shape->kind) {
            case NUMBER: put_number(printer, task.shape, *task.words); break;
            case CELL: put(printer, "<>"); break;
            case UNIT: put(printer, "()"); break;
            case LIST: put_list(printer, task); break;
            case DATA: put_data(printer, task.shape, task.words); break;
            default: put_pair(printer, task);
            }
        if (printer->characters > program.printed_characters)
            fail_as_a_whole("limit/printed-value");
    }
}

void print_result(const char *before, const Word *frame) {
    Count *lengths = calloc(2 * (size_t)program.shape_count, sizeof(Count));
    if (!lengths)
        fail_as_a_whole("run/out-of-memory");
    Printer printer = {.measuring = true, .lengths = lengths};
    put_whole(&printer, frame);
    printer.measuring = false;
    put(&printer, before);
    put_whole(&printer, frame);
    flush(&printer);
    free(printer.tasks.items);
    free(lengths);
}
