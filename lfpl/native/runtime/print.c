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
} Task;

typedef struct {
    bool measuring;
    Count characters;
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

static void put_number(Printer *printer, Word number) {
    char digits[21] = {0}, *start = &digits[20];
    uint64_t size = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    do
        *--start = (char)('0' + size % 10);
    while (size /= 10);
    if (number < 0)
        *--start = '-';
    put(printer, start);
}

static void text_later(Printer *printer, const char *text) {
    PUSH(printer->tasks, (Task){.before = text});
}

static Task field_task(const char *before, Field field, const Word *words) {
    return (Task){before, &program.shapes[field.shape], words + field.offset, false};
}

static void put_list(Printer *printer, Task task) {
    const Field *fields = task.shape->alternatives[1].fields;
    const Word *cell = (const Word *)(uintptr_t)*task.words;
    if (!cell) {
        put(printer, task.is_rest ? "]" : "[]");
        return;
    }
    PUSH(printer->tasks, (Task){"", task.shape, cell + fields[1].offset, true});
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
    if (shape->unboxed < shape->alternative_count && (uint64_t)*words >= (uint64_t)shape->unboxed) {
        alternative += shape->unboxed;
        Word tag = *words & 7;
        words = (const Word *)(uintptr_t)(*words - tag);
        alternative += (alternative->has_header ? *words : tag) - alternative->code;
    } else if (shape->has_code) {
        alternative += *words;
    }
    put(printer, alternative->name);
    if (alternative->field_count)
        text_later(printer, ")");
    for (int i = alternative->field_count - 1; i >= 0; i--)
        PUSH(printer->tasks, field_task(i ? ", " : "(", alternative->fields[i], words));
}

static void put_whole(Printer *printer, const Word *frame) {
    PUSH(printer->tasks, (Task){"", &program.shapes[program.result_shape], frame, false});
    while (printer->tasks.count) {
        Task task = printer->tasks.items[--printer->tasks.count];
        put(printer, task.before);
        if (task.shape)
            switch (task.shape->kind) {
            case NUMBER: put_number(printer, *task.words); break;
            case CELL: put(printer, "<>"); break;
            case LIST: put_list(printer, task); break;
            case DATA: put_data(printer, task.shape, task.words); break;
            default: put_pair(printer, task);
            }
        if (printer->characters > program.printed_characters)
            fail_as_a_whole("limit/printed-value");
    }
}

void print_result(const char *before, const Word *frame) {
    Printer printer = {.measuring = true};
    put_whole(&printer, frame);
    printer.measuring = false;
    put(&printer, before);
    put_whole(&printer, frame);
    flush(&printer);
    free(printer.tasks.items);
}
