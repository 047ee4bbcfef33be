/* A result in the value notation, without recursion.
 *
 * A DAG can stand for a huge text, so the result is walked twice: to measure it, then to print it.
 */
#include <stdlib.h>
#include <string.h>

#include "executable.h"

#define LONGEST_FLOAT 24

/* Print `before`, and then any value. With `is_rest`, the value's opening bracket is printed, and
 * so are an array's elements below `next`. */
typedef struct {
    const char *before;
    const Shape *shape;
    Place place;
    bool is_rest;
    Word next;
    Count *length; /* at the end of an empty type's value: where to keep how long it was */
} Task;

typedef struct {
    bool measuring, in_json;
    bool may_guess, has_guessed; /* to take each float as the longest saves finding its digits */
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

static bool is_too_long(const Printer *printer) {
    return printer->characters > program.printed_characters;
}

static void put_byte(Printer *printer, char byte) {
    if (printer->used == sizeof printer->buffer)
        flush(printer);
    printer->buffer[printer->used++] = byte;
}

static void put(Printer *printer, const char *text) {
    for (; *text; text++) {
        if (printer->measuring) {
            printer->characters += (*text & 0xC0) != 0x80;
            continue;
        }
        if (printer->in_json && (*text == '"' || *text == '\\'))
            put_byte(printer, '\\');
        put_byte(printer, *text);
    }
}

static void put_float(Printer *printer, const Shape *shape, Word word) {
    char text[FLOAT_TEXT];
    if (printer->measuring && printer->may_guess) {
        printer->characters += LONGEST_FLOAT;
        printer->has_guessed = true;
    } else {
        show_float(float_of_word(word, shape->bits), shape->bits, text);
        put(printer, text);
    }
}

static void put_text(Printer *printer, Task task) {
    static const char special[] = "\n\r\t\\\"", letters[] = "nrt\\\"", hex[] = "0123456789abcdef";
    Place array = task.place;
    const unsigned char *bytes = (const unsigned char *)first_element(array);
    put(printer, "\"");
    for (Word at = 0, length = array_length(array); at < length && !is_too_long(printer); at++) {
        unsigned char byte = bytes[at];
        const char *found = byte ? strchr(special, byte) : NULL;
        if (found)
            put(printer, (char[]){'\\', letters[found - special], 0});
        else if (byte < ' ' || byte > '~')
            put(printer, (char[]){'\\', 'x', hex[byte >> 4], hex[byte & 15], 0});
        else
            put(printer, (char[]){(char)byte, 0});
    }
    put(printer, "\"");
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

static Task field_task(const char *before, Field field, Place place) {
    return (Task){.before = before,
                  .shape = &program.shapes[field.shape],
                  .place = place_after(place, field.offset)};
}

static Place inside(const Alternative *alternative, Word cell) {
    return (Place){(char *)(uintptr_t)cell, alternative->pieces, 0};
}

static void put_list(Printer *printer, Task task) {
    const Alternative *cons = &task.shape->alternatives[1];
    Place cell = inside(cons, UNMARK(word_at(task.place)));
    if (!cell.start) {
        put(printer, task.is_rest ? "]" : "[]");
        return;
    }
    Task rest = field_task("", cons->fields[1], cell);
    rest.is_rest = true;
    PUSH(printer->tasks, rest);
    PUSH(printer->tasks, field_task(task.is_rest ? ", " : "[", cons->fields[0], cell));
}

static void put_array(Printer *printer, Task task) {
    if (task.next == array_length(task.place)) {
        put(printer, task.is_rest ? "|]" : "[||]");
        return;
    }
    Place element = element_at(task.shape, first_element(task.place), (uint64_t)task.next);
    PUSH(printer->tasks, (Task){"", task.shape, task.place, true, task.next + 1, NULL});
    PUSH(printer->tasks,
         field_task(task.is_rest ? ", " : "[|", *task.shape->element.fields, element));
}

/* Both kinds nest to the right with no more brackets. */
static void put_pair(Printer *printer, Task task) {
    const Field *fields = task.shape->alternatives->fields;
    bool is_with = task.shape->kind == WITH;
    Task left = field_task("", fields[0], task.place);
    Task right = field_task(is_with ? ", " : " ** ", fields[1], task.place);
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

static void put_data(Printer *printer, const Shape *shape, Place place) {
    const Alternative *alternative = shape->alternatives;
    if (shape->unboxed < shape->alternative_count && UNMARK(word_at(place)) >= shape->unboxed) {
        alternative += shape->unboxed;
        Word tag = word_at(place) & 7, cell = UNMARK(word_at(place)) - tag;
        Word code = alternative->has_header ? *(Word *)(uintptr_t)cell : tag;
        alternative += code - alternative->code;
        place = inside(alternative, cell);
    } else if (shape->has_code) {
        alternative += UNMARK(word_at(place));
    }
    put(printer, alternative->name);
    if (alternative->field_count)
        text_later(printer, ")");
    for (int i = alternative->field_count - 1; i >= 0; i--)
        PUSH(printer->tasks, field_task(i ? ", " : "(", alternative->fields[i], place));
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

static void put_value(Printer *printer, Task task) {
    switch (task.shape->kind) {
    case NUMBER: put_number(printer, task.shape, word_at(task.place)); break;
    case FLOAT: put_float(printer, task.shape, word_at(task.place)); break;
    case CELL: put(printer, "<>"); break;
    case UNIT: put(printer, "()"); break;
    case LIST: put_list(printer, task); break;
    case ARRAY: (task.shape->is_bytes ? put_text : put_array)(printer, task); break;
    case DATA: put_data(printer, task.shape, task.place); break;
    default: put_pair(printer, task);
    }
}

/* False if that is too long. */
static bool put_whole(Printer *printer, Word *frame) {
    printer->tasks.count = 0;
    printer->characters = 0;
    memset(printer->lengths, 0, 2 * (size_t)program.shape_count * sizeof(Count));
    PUSH(printer->tasks, (Task){.before = "",
                                .shape = &program.shapes[program.result_shape],
                                .place = {(char *)frame, NULL, 0}});
    while (printer->tasks.count && !is_too_long(printer)) {
        Task task = printer->tasks.items[--printer->tasks.count];
        put(printer, task.before);
        if (task.length)
            *task.length += printer->characters;
        else if (task.shape && !is_measured(printer, task))
            put_value(printer, task);
    }
    return !is_too_long(printer);
}

void print_result(const char *before, Word *frame, bool in_json) {
    Count *lengths = calloc(2 * (size_t)program.shape_count, sizeof(Count));
    if (!lengths)
        fail_as_a_whole("run/out-of-memory");
    Printer printer = {.measuring = true, .may_guess = true, .lengths = lengths};
    bool fits = put_whole(&printer, frame);
    printer.may_guess = false;
    if (!fits && !(printer.has_guessed && put_whole(&printer, frame)))
        fail_as_a_whole("limit/printed-value");
    printer.measuring = false;
    put(&printer, before);
    printer.in_json = in_json;
    put_whole(&printer, frame);
    flush(&printer);
    free(printer.tasks.items);
    free(lengths);
}
