/* What the parts of a stand-alone executable share. The generated file defines `program`. */
#ifndef LFPL_EXECUTABLE_H
#define LFPL_EXECUTABLE_H

#include "pieces.h"
#include "state.h"

enum { SUCCESS = 0, MISUSED = 2, FAILED = 3, INTERRUPTED = 130 };

/* ---- The program ---- */

typedef enum { NUMBER, FLOAT, CELL, LIST, ARRAY, TENSOR, WITH, DATA, UNIT } Kind;

typedef struct {
    int shape, offset;
    const char *name; /* a parameter's */
} Field;

typedef struct {
    const char *name, *decomposed_name; /* with accents in and after their letters */
    int code, tag, cell_bytes;          /* no bytes if it is unboxed */
    bool has_header;
    int field_count;
    const Field *fields;
    const struct Diamond {
        int offset, bytes;
    } *diamonds; /* each word that can hold a `<>`, and that cell's size */
    const Piece *pieces; /* for each word, if they are packed */
} Alternative;

/* A type's layout. Unboxed alternatives come first, and each sort is in order of code. */
typedef struct {
    Kind kind;
    const char *name;
    bool has_code, is_empty; /* an empty type takes no words, and has one value */
    int unboxed, alternative_count;
    const Alternative *alternatives;
    int64_t smallest; /* a number's range */
    uint64_t largest;
    int bits;
    /* An array's element is the one field of `element`. */
    Alternative element;
    int stride;
    bool is_bytes;
} Shape;

typedef struct {
    const char *code, *cause, *hint;
    const char *detail; /* with `{}` for each number */
} Wording;

typedef struct {
    const char *signature, *takes;
    Entry *entry;
    const Shape *shapes;
    Alternative params; /* named as the function is */
    int shape_count, result_shape;
    size_t frame_words, size_classes, stack_margin, text_bytes;
    Count heap_bytes, stack_bytes, printed_characters;
    /* By number. The last is the function's own. */
    const char *const *places;
    size_t place_count;
    const Wording *wordings;
} Program;

extern const Program program;
extern const int lfpl_stack_scale;

static inline bool is_number(const Shape *shape) {
    return shape->kind == NUMBER || shape->kind == FLOAT;
}

/* Of a list or an array. */
static inline const Shape *element_of(const Shape *shape) {
    const Alternative *holder = shape->kind == LIST ? &shape->alternatives[1] : &shape->element;
    return &program.shapes[holder->fields->shape];
}

static inline Place element_at(const Shape *array, char *first, uint64_t index) {
    return (Place){array->stride ? first + index * (uint64_t)array->stride : first,
                   array->element.pieces, 0};
}

/* ---- Failing (main.c, failures.c) ---- */

_Noreturn void misused(const char *format, ...);
/* Gives `errno` as the reason. */
_Noreturn void system_failed(const char *action, const char *name);
_Noreturn void fail_as_a_whole(const char *code);
_Noreturn void fail_in_run(const char *code, const State *state);
/* Makes room for one more than `count` items. */
void *grown(void *items, size_t count, size_t *capacity, size_t item_size);
#define PUSH(to, ...)                                                                \
    ((to).items = grown((to).items, (to).count, &(to).capacity, sizeof *(to).items), \
     (to).items[(to).count++] = (__VA_ARGS__))
#define STACK_OF(Item)          \
    struct {                    \
        Item *items;            \
        size_t count, capacity; \
    }

/* ---- Reading (input.c, tokens.c, literals.c, parse.c, column.c, npy.c, arguments.c, pool.c) ---- */

/* One argument. `text` is UTF-8 that ends in a zero byte. */
typedef struct {
    int position;
    const char *name;
    char *text;
    size_t length;
} Source;

/* Takes over `bytes`, which are from `malloc`. */
void decode(Source *source, unsigned char *bytes, size_t length);
/* The character at `*at`, which moves past it, or -1 at the end. */
int32_t character_at(const Source *source, size_t *at);
/* The same of any bytes. Gives -1 and stays if the UTF-8 is not valid. */
int32_t next_character(const unsigned char *bytes, size_t length, size_t *at);
/* Writes UTF-8, and gives its end. */
char *put_character(char *out, int32_t character);
bool is_space(int32_t character);

#define AS_TEXT                                            \
    "a value of this type is written in double quotes, " \
    "which a shell needs quoted again: '\"text\"'"

/* An error, and a note or a warning. The hint may be null. */
_Noreturn void refuse(const Source *source, size_t at, const char *code, const char *hint,
                      const char *format, ...);
void remark(const Source *source, size_t at, const char *kind, const char *hint,
            const char *format, ...);
/* How many of these bytes to show in a message. */
int shown_length(const Source *source, size_t start, size_t end);

/* An integer as it is written, before its type is known. A huge one fits no type. */
typedef struct {
    uint64_t size;
    bool is_negative, is_huge;
} Integer;

void add_digit(Integer *number, int base, int digit);
bool is_in_range(Integer number, const Shape *shape);
const char *range_hint(const Shape *shape);
void check_range(const Source *source, size_t at, Integer number, const Shape *shape);

typedef enum {
    /* `,()[]` stand for themselves. */
    INTEGER = 256, REAL, CHARACTER, TEXT, NAME, DIAMOND, STARS, OPEN_ARRAY, CLOSE_ARRAY, END,
    NOTHING, FLOAT_WORD, /* only nodes are these */
    OTHER,
} TokenKind;

typedef struct {
    int kind;
    size_t start, end;
    Integer number;
} Token;

Token next_token(const Source *source, size_t at);
bool spells(const Source *source, Token token, const char *name);

/* Says whether a word is an INTEGER, and which, or REAL or OTHER. */
void classify_number(const Source *source, Token *token);
const char *after_minus(const char *text);
/* These give a float's word. The digits are known to be well formed. */
Word read_float(const Source *source, size_t start, size_t end, const Shape *shape);
Word integer_as_float(Integer number, int bits);
/* Gives the number of a TEXT's bytes, and writes them unless `bytes` is null. */
size_t read_text(const Source *source, Token token, char *bytes);
/* False unless the quotes hold just one. */
bool read_character(const Source *source, Token token, Integer *number);

/* A value as it is written. `kind` is that of its first token, STARS for `a ** b`, `(` for
 * `(a, b)` and NOTHING for `()`. A FLOAT_WORD has its bits in `size`. Parts are linked by their
 * places in the array, where 0 is none. */
typedef struct {
    int kind;
    bool is_negative, is_huge; /* with `size`, an Integer that takes no more room */
    size_t start, next;
    union {
        uint64_t size;
        size_t first;
    };
} Node;

static inline Node integer_node(size_t start, Integer number) {
    return (Node){INTEGER, number.is_negative, number.is_huge, start, 0, {number.size}};
}

typedef struct {
    Node *nodes;
    size_t root;
} Parsed;

/* The caller frees the nodes. */
Parsed parse(Source *source, const Shape *shape);
Parsed parse_column(Source *source, const Shape *element);

/* Where the arguments' cells come from. */
typedef struct {
    STACK_OF(char *) chunks;
    char *next, *end;
    Count cells, bytes;
    State *(*run)(void); /* whose heap holds the blocks */
} Pool;

char *new_cell(Pool *pool, int bytes);
/* Adds a cell at the end of a list, and moves `link` to its tail. Gives the place of its head. */
Place append_cell(Pool *pool, const Shape *list, Place *link);
/* Gives the address of its first element, or NULL if it has none. */
char *new_array(Pool *pool, const Shape *shape, Place place, uint64_t length);
void free_pool(Pool *pool);

void read_argument(Source *source, Word *frame, Pool *pool);
void read_npy(const Source *source, const unsigned char *bytes, size_t length, Word *frame,
              Pool *pool);
/* Reads the argument that a word of the command line is or names. */
void read_word(const char *word, int position, Word *frame, Pool *pool);

/* ---- Printing (output.c, print.c) ---- */

/* Every byte reaches standard output, or the process ends. */
int64_t ask_system(void *host, int request, int64_t number, char *bytes, int64_t length);
/* Gives 0, or else `errno`, negated. */
int write_whole(int descriptor, const char *bytes, size_t count);
void output_bytes(const char *bytes, size_t count);
void output(const char *text);
/* In a JSON string, quotes and backslashes are escaped. */
void print_result(const char *before, Word *frame, bool in_json);
#define FLOAT_TEXT 40
/* As Python's `repr` does, in the fewest digits that read back at this width. */
void show_float(double value, int bits, char text[static FLOAT_TEXT]);

#endif
