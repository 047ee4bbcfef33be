/* What an executable says about its arguments: errors, warnings and notes. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "executable.h"

#define LONGEST_SHOWN 40

static bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

static void print_place(const Source *source, size_t at) {
    size_t line = 1, column = 1;
    for (size_t i = 0; i < at; i++) {
        line += source->text[i] == '\n';
        column = source->text[i] == '\n' ? 1 : column + !continues_character(source->text[i]);
    }
    fprintf(stderr, "%s:%zu:%zu", source->name, line, column);
}

static void end_with(const char *hint) {
    if (hint)
        fprintf(stderr, "\nhint: %s", hint);
    fputs("\n", stderr);
}

void refuse(const Source *source, size_t at, const char *code, const char *hint,
            const char *format, ...) {
    fprintf(stderr, "error[argument/%s]: argument %d (`%s`) of `%s`: ", code, source->position + 1,
            program.params.fields[source->position].name, program.params.name);
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputs("\n --> ", stderr);
    print_place(source, at);
    end_with(hint);
    _Exit(MISUSED);
}

void remark(const Source *source, size_t at, const char *kind, const char *hint,
            const char *format, ...) {
    fprintf(stderr, "%s: ", kind);
    print_place(source, at);
    fputs(": ", stderr);
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    end_with(hint);
}

/* It stops short of a control character, which a terminal would obey. */
int shown_length(const Source *source, size_t start, size_t end) {
    const unsigned char *text = (const unsigned char *)source->text + start;
    size_t length = 0;
    while (length < end - start && text[length] >= ' ' && text[length] != 0x7F &&
           !(text[length] == 0xC2 && text[length + 1] < 0xA0) &&
           (length < LONGEST_SHOWN || continues_character((char)text[length])))
        length++;
    return (int)length;
}

bool is_in_range(Integer number, const Shape *shape) {
    uint64_t most = number.is_negative ? 0 - (uint64_t)shape->smallest : shape->largest;
    return !number.is_huge && number.size <= most;
}

const char *range_hint(const Shape *shape) {
    static char hint[160];
    if (shape->kind == FLOAT)
        snprintf(hint, sizeof hint, "the largest `%s` is %s", shape->name,
                 shape->bits == 32 ? "3.4028235e+38" : "1.7976931348623157e+308");
    else
        snprintf(hint, sizeof hint, "`%s` holds the integers from %" PRId64 " to %" PRIu64,
                 shape->name, shape->smallest, shape->largest);
    return hint;
}

void check_range(const Source *source, size_t at, Integer number, const Shape *shape) {
    if (!is_in_range(number, shape))
        refuse(source, at, "range", range_hint(shape), "this integer is out of range");
}
