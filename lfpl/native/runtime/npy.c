/* A `.npy` file to words, cells and blocks. This follows boundary/npy.py, in the same words. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executable.h"

#define MOST_DIMENSIONS 64
#define MOST_EMPTY_ROWS (1 << 20)

typedef struct {
    const Source *source;
    Pool *pool;
    const char *numbers;
    char kind; /* NumPy's letter */
    int size, dimensions;
    bool is_swapped;
    /* For each dimension: its length, the bytes from one index to the next, and the one at hand. */
    uint64_t lengths[MOST_DIMENSIONS], steps[MOST_DIMENSIONS], indices[MOST_DIMENSIONS];
} File;

/* ---- The header ---- */

static _Noreturn void unreadable(const File *file, const char *cause) {
    misused("can't read %s as a .npy file: %s", file->source->name, cause);
}

static bool is_quote(char c) { return c == '\'' || c == '"'; }

static const char *after_spaces(const char *at) { return at + strspn(at, " "); }

/* What follows the key and its colon, or NULL. The header ends in a zero byte. */
static const char *value_of(const char *header, size_t size, const char *key) {
    size_t length = strlen(key);
    for (const char *at = header; at < header + size; at++)
        if (is_quote(*at) && !strncmp(at + 1, key, length) && is_quote(at[1 + length]) &&
            *after_spaces(at + 2 + length) == ':')
            return after_spaces(after_spaces(at + 2 + length) + 1);
    return NULL;
}

static bool read_type(File *file, const char *at) {
    if (strlen(at) < 5 || !is_quote(at[0]) || !strchr("<>|=", at[1]) || !strchr("biuf", at[2]) ||
        !strchr("1248", at[3]) || !is_quote(at[4]))
        return false;
    file->kind = at[2];
    file->size = at[3] - '0';
    file->is_swapped = at[1] == (load_unit((const char *)&(uint16_t){1}, 1) ? '>' : '<');
    return file->kind == 'b' ? file->size == 1 : file->kind != 'f' || file->size > 1;
}

static bool read_lengths(File *file, const char *at) {
    if (*at != '(')
        return false;
    for (at = after_spaces(at + 1); *at != ')';) {
        size_t digits = strspn(at, "0123456789");
        if (!digits || digits > 18 || file->dimensions == MOST_DIMENSIONS)
            return false;
        file->lengths[file->dimensions++] = strtoull(at, NULL, 10);
        at = after_spaces(at + digits + (at[digits] == 'L'));
        if (*at != ',' && *at != ')')
            return false;
        at = *at == ',' ? after_spaces(at + 1) : at;
    }
    return true;
}

static uint64_t times(uint64_t a, uint64_t b) {
    return b && a > UINT64_MAX / b ? UINT64_MAX : a * b;
}

static void lay_out(File *file, bool by_columns, size_t found) {
    uint64_t promised = (uint64_t)file->size, rows = 1;
    for (int i = 0; i < file->dimensions; i++) {
        int axis = by_columns ? i : file->dimensions - 1 - i;
        file->steps[axis] = promised;
        promised = times(promised, file->lengths[axis]);
    }
    if (promised != found)
        unreadable(file, found < promised ? "it has fewer numbers than its header says"
                                          : "it has more numbers than its header says");
    for (int axis = 0; !promised && file->lengths[axis]; axis++)
        if ((rows = times(rows, file->lengths[axis])) > MOST_EMPTY_ROWS)
            unreadable(file, "it has too many empty rows");
}

static void read_header(File *file, const unsigned char *bytes, size_t length) {
    if (length >= 8 && (bytes[6] < 1 || bytes[6] > 3)) {
        char cause[64];
        snprintf(cause, sizeof cause, "its version is %d, and only 1 to 3 are known", bytes[6]);
        unreadable(file, cause);
    }
    size_t start = length > 6 && bytes[6] == 1 ? 10 : 12, size = 0;
    for (size_t at = start; length >= start && at > 8;)
        size = size << 8 | bytes[--at];
    if (length < start || length - start < size)
        unreadable(file, "its header is cut short");
    char *header = calloc(size + 1, 1);
    if (!header)
        fail_as_a_whole("run/out-of-memory");
    memcpy(header, bytes + start, size);
    const char *type = value_of(header, size, "descr"), *lengths = value_of(header, size, "shape");
    const char *order = value_of(header, size, "fortran_order");
    bool by_columns = order && !strncmp(order, "True", 4);
    if (!type || !order || !(by_columns || !strncmp(order, "False", 5)) || !lengths ||
        !read_lengths(file, lengths))
        unreadable(file, "its header is damaged");
    if (!read_type(file, type))
        unreadable(file, "it holds something other than integers, floats or truth values");
    free(header);
    lay_out(file, by_columns, length - start - size);
    file->numbers = (const char *)bytes + start + size;
}

/* ---- The numbers ---- */

static const Field *parameter(const File *file) {
    return &program.params.fields[file->source->position];
}

static void begin_error(const File *file) {
    fprintf(stderr, "error: %s: argument %d (`%s`) of `%s`", file->source->name,
            file->source->position + 1, parameter(file)->name, program.params.name);
}

static _Noreturn void mismatch(const File *file) {
    char name[16] = "N";
    if (file->kind != 'b' && !(file->kind == 'i' && file->size == 8))
        snprintf(name, sizeof name, "%c%d", file->kind - 'a' + 'A',
                 file->kind == 'f' && file->size == 2 ? 32 : 8 * file->size);
    begin_error(file);
    fprintf(stderr, ": expected `%s`, found ", program.shapes[parameter(file)->shape].name);
    if (!file->dimensions)
        fputs(file->kind == 'f' ? "a float" : "an integer", stderr);
    else
        fprintf(stderr, "an array of `%s`", file->kind == 'b' ? "U8" : name);
    if (file->dimensions > 1)
        fprintf(stderr, " in %d dimensions", file->dimensions);
    fputs("\n", stderr);
    _Exit(MISUSED);
}

static _Noreturn void out_of_range(const File *file, const Shape *shape) {
    begin_error(file);
    if (file->dimensions)
        fprintf(stderr, ", at `%s", parameter(file)->name);
    for (int axis = 0; axis < file->dimensions; axis++)
        fprintf(stderr, "[%llu]", (unsigned long long)file->indices[axis]);
    fprintf(stderr, "%s: this %s is out of range (%s)\n", file->dimensions ? "`" : "",
            shape->kind == FLOAT ? "number" : "integer", range_hint(shape));
    _Exit(MISUSED);
}

static double half_float(uint64_t bits) {
    uint64_t power = bits >> 10 & 31, fraction = bits & 1023;
    double size = power == 31 ? float_of_word((Word)(0x7F800000 | fraction << 13), 32)
                  : power     ? (double)((1024 + fraction) << power) * 0x1p-25
                              : (double)fraction * 0x1p-24;
    return bits >> 15 ? -size : size;
}

static Word number_at(const File *file, const char *at, const Shape *shape) {
    char bytes[8];
    for (int i = 0; i < file->size; i++)
        bytes[i] = at[file->is_swapped ? file->size - 1 - i : i];
    Piece piece = {0, file->size, 0, 8 * file->size, file->kind == 'i'};
    Word word = word_at((Place){bytes, &piece, 0});
    if (file->kind == 'f') {
        if (shape->kind != FLOAT)
            mismatch(file);
        double value =
            file->size == 2 ? half_float((uint64_t)word) : float_of_word(word, piece.bits);
        if (shape->bits == 32 && is_too_large_for_f32(value))
            out_of_range(file, shape);
        return word_of_float(value, shape->bits);
    }
    word = file->kind == 'b' ? word != 0 : word;
    bool is_negative = piece.is_signed && word < 0;
    Integer number = {is_negative ? 0 - (uint64_t)word : (uint64_t)word, is_negative, false};
    if (shape->kind == FLOAT)
        return integer_as_float(number, shape->bits);
    if (!is_in_range(number, shape))
        out_of_range(file, shape);
    return word;
}

/* Whether the file's numbers are those of this array, bit for bit. */
static bool is_stored_as(const File *file, const Shape *array) {
    const Shape *element = element_of(array);
    char kind = element->kind == FLOAT ? 'f' : element->smallest < 0 ? 'i' : 'u';
    return element->bits == 8 * file->size && kind == file->kind && !file->is_swapped;
}

/* It recurses once for each dimension. */
static void put(File *file, int axis, uint64_t offset, const Shape *shape, Place place) {
    if (axis == file->dimensions ? !is_number(shape) : shape->kind != LIST && shape->kind != ARRAY)
        mismatch(file);
    if (axis == file->dimensions) {
        set_word(place, number_at(file, file->numbers + offset, shape));
        return;
    }
    uint64_t length = file->lengths[axis], step = file->steps[axis];
    char *first = shape->kind == ARRAY ? new_array(file->pool, shape, place, length) : NULL;
    if (first && axis + 1 == file->dimensions && step == (uint64_t)file->size &&
        is_stored_as(file, shape)) {
        memcpy(first, file->numbers + offset, (size_t)(length * step));
        return;
    }
    for (uint64_t i = 0; i < length; i++) {
        file->indices[axis] = i;
        Place item = first ? element_at(shape, first, i) : append_cell(file->pool, shape, &place);
        put(file, axis + 1, offset + i * step, element_of(shape), item);
    }
    if (shape->kind == LIST)
        set_word(place, 0);
}

void read_npy(const Source *source, const unsigned char *bytes, size_t length, Word *frame,
              Pool *pool) {
    File file = {.source = source, .pool = pool};
    read_header(&file, bytes, length);
    const Field *param = parameter(&file);
    put(&file, 0, 0, &program.shapes[param->shape], (Place){(char *)frame, NULL, param->offset});
}
