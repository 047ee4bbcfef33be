/* What the parts of the C extension share. */
#ifndef LFPL_VM_H
#define LFPL_VM_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "../native/runtime/blocks.h"
#include "../native/runtime/files.h"
#include "../native/runtime/pieces.h"
#include "opcodes.h"

typedef int64_t Word;

#define TAGS 8
/* The mark on a link that doesn't own what it leads to. */
#define LENT INT64_MIN
#define ADDRESS(word) ((Word *)(intptr_t)(word))
#define WORD(address) ((Word)(intptr_t)(address))

/* One place may hold a number of one type and then of another. */
#define LANE_TYPE(type) typedef type __attribute__((may_alias)) Lane_##type;
LANE_TYPE(uint8_t) LANE_TYPE(uint16_t) LANE_TYPE(uint32_t) LANE_TYPE(double)
LANE_TYPE(int8_t) LANE_TYPE(int16_t) LANE_TYPE(int32_t) LANE_TYPE(Word)
#define REAL_AT(address) (*(Lane_double *)(address))

static inline float single_of(Word word) {
    uint32_t bits = (uint32_t)word;
    float single;
    memcpy(&single, &bits, sizeof single);
    return single;
}

static inline Word word_of_single(float single) {
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    return bits;
}

/* ---- Code (load.c) ---- */

#define OPCODE_NUMBER(name, operands) OP_##name,
enum { OPCODES(OPCODE_NUMBER) OPCODE_COUNT };

typedef struct {
    const char *name, *operands;
} Opcode;

extern const Opcode opcodes[OPCODE_COUNT];

/* The letters of an opcode's operands, without any mark before them. */
static inline const char *operand_kinds(int opcode) {
    const char *operands = opcodes[opcode].operands;
    return operands + (*operands == '!' || *operands == '*');
}

typedef struct Instruction {
    intptr_t handler;
    union {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        struct {
            int32_t b, a;
        };
#else
        struct {
            int32_t a, b;
        };
#endif
        uint64_t ab; /* a in the low half */
    };
    union {
        struct {
            int32_t c, d;
        };
        Word w;
        const struct Instruction *target;
    };
} Instruction;

/* A frame lies above two words: its caller's frame, and the CALL that made it. */
#define FRAME_HEADER 2

typedef struct {
    Instruction *instructions;
    Py_ssize_t length;
    Word *cell_bytes; /* for each size class */
    Py_ssize_t classes;
    Word largest_frame;
    uint8_t *opcodes; /* of each instruction */
    char *data;       /* the elements of constant arrays */
    Py_ssize_t data_bytes;
#ifdef LFPL_COUNT
    Word *counts; /* for each instruction: how often it ran and jumped, and its forwarded operand */
#endif
} Code;

bool load_data(Code *code, PyObject *content, PyObject *links);
bool load_code(Code *code, PyObject *words, PyObject *routines, PyObject *cell_words);
void free_code(Code *code);
/* Gives each instruction its `handler` (handlers.c). */
bool choose_handlers(Code *code, const bool *starts_routine);

/* ---- Memory (memory.c) ---- */

#define FAULTS(X)                                                                              \
    X(OVERFLOW, "overflow") X(DIVISION_BY_ZERO, "division-by-zero") X(HEAP_LIMIT, "heap-limit") \
    X(STACK_LIMIT, "stack-limit") X(OUT_OF_MEMORY, "out-of-memory") X(ABORT, "abort")          \
    X(ASSERTION, "assertion") X(SHIFT, "shift") X(CONVERSION, "conversion") X(INDEX, "index")  \
    X(VIEW, "view") X(LENGTH, "length") X(LENGTHS, "different-lengths") X(OVERLAP, "overlap") \
    X(OUTPUT, "output")

#define FAULT_NUMBER(name, slug) FAULT_##name,
/* After INTERRUPTED, a Python exception is set. */
typedef enum { DONE, INTERRUPTED, FAULTS(FAULT_NUMBER) FAULT_UNMET, STATUS_COUNT } Status;

/* Every cell and block of one run. It is all dropped at once. */
typedef struct {
    char *next, *end;
    struct Chunk *chunk;
    Word bytes_before_chunk, most_bytes;
    /* Blocks may reach down to `bottom`. Unless they were started elsewhere, the first one
     * reserves a region, through which `bottom` then moves. */
    Blocks blocks;
    char *bottom;
    size_t reserved;
    PyObject *kept; /* a list of the callers' buffers that arguments lie in, or NULL */
} Arena;

Status grow_arena(Arena *arena, Word bytes);
/* A block for `cells` elements, at least one, of `stride` bytes. It isn't zeroed. */
Status make_block(Arena *arena, Word cells, Word stride, char **block);
/* Those of cells, and the most that blocks have taken. */
Word arena_bytes(const Arena *arena);
void free_arena(Arena *arena);

/* Where a comparison keeps the places that it must come back to. */
typedef struct {
    Word *start, words;
} Scratch;

Status grow_scratch(Scratch *scratch, Word words);
void free_scratch(Scratch *scratch);

typedef struct {
    Word *base, *deepest, *limit;
    size_t mapped;
    bool cut_short; /* the system gave less than was asked for */
} Stack;

bool map_stack(Stack *stack, Word bytes, Word largest_frame);
void free_stack(Stack *stack);

/* ---- Running (_core.c) ---- */

#define CALLS_KEPT 8

typedef struct {
    Stack stack;
    /* Cells in use beyond the arguments' are `peak - spare`. */
    Word peak, spare, most_cells, freed;
    Arena arena;
    PyThreadState *thread;
    double real; /* the dispatch loop's, while that calls a function */
    /* Of the last service: its cost as a number of jumps, and whether it is to be called again. */
    Word effort;
    bool unfinished;
    struct Strips *strips; /* working memory, from `malloc` */
    /* After a fault: its instruction, then the calls that led there. */
    Py_ssize_t trace[1 + CALLS_KEPT], trace_length;
    Word shown[3]; /* its numbers, or the address and the length of an abort's bytes */
    Scratch scratch;
    Files files;
    PyObject *serve; /* the `System.serve` for its files */
    bool is_interrupted;
    Word *free_cells[]; /* for each size class */
} Run;

/* A step is an opcode, and which of its operands is the last result. None is zero. */
enum { FORWARD__, FORWARD_a, FORWARD_b, FORWARD_c, FORWARDS };
#define STEP(opcode, forwarded) (1 + FORWARDS * (opcode) + (forwarded))
#define STEP_BITS 10
_Static_assert(STEP(OPCODE_COUNT, 0) <= 1 << STEP_BITS, "there is room for 255 opcodes");

/* A handler runs one step for each STEP_BITS of `steps`, lowest first. */
typedef struct {
    uint64_t steps;
    intptr_t handler;
} Handler;

/* Runs the routine at `start` on the frame at the stack's base, without the GIL. */
Status execute(const Code *code, const Instruction *start, Run *run);
const Handler *list_handlers(size_t *count);

/* ---- Instructions that call functions (services.c) ---- */

#define MATH_FUNCTIONS(ONE, TWO)                                                       \
    ONE(floor) ONE(ceil) ONE(exp) ONE(log) ONE(sin) ONE(cos) ONE(tan) ONE(atan) TWO(pow) \
    TWO(atan2) TWO(fmod)
#define MATH_NUMBER(name) MATH_##name,
enum { MATH_FUNCTIONS(MATH_NUMBER, MATH_NUMBER) MATH_COUNT };

Status serve(const Code *code, const Instruction *ip, Word *fp, Run *run);

/* What a run's Files ask of the system. `host` is the Run, which must not have the GIL. */
Word ask_for_run(void *host, int request, Word number, char *bytes, Word length);
/* Calls a `System.serve` (system.c), with the GIL. It may set an exception. */
Word ask_python(PyObject *serve, int request, Word number, char *bytes, Word length);

/* ---- Loops that run many rounds at a time (strips.c) ---- */

/* Fewer rounds don't repay the preparation. */
#define SHORTEST_SWEEP 48
#define LONGEST_BODY 24

/* Beside these, a body may read and write elements. */
#define STRIP_OPCODES(X)                                                                         \
    X(MOVE) X(ADD) X(SUB) X(MUL) X(ADDI) X(RSUBI) X(MULI) X(DIVP) X(MODP) X(EQ) X(NE) X(LT) X(LE) \
    X(WADD) X(WSUB) X(WMUL) X(WADDI) X(WMULI) X(AND) X(OR) X(XOR) X(ANDI) X(ORI) X(XORI) X(SHLI)  \
    X(SHRI) X(SARI) X(EXTEND) X(MIN) X(MAX) X(UFITS) X(SFITS) X(FADD) X(FSUB) X(FMUL) X(FDIV)     \
    X(FNEG) X(FSQRT) X(FMIN) X(FMAX) X(FLT) X(FLE) X(SADD) X(SSUB) X(SMUL) X(SDIV)                \
    X(STOF) X(FTOS) X(ITOF) X(FTOI)
/* With these, a body may also gather its values into one register. */
#define FOLDING_OPCODES(X) \
    X(ADD) X(WADD) X(XOR) X(MIN) X(MAX) X(FADD) X(FSUB) X(FMIN) X(FMAX) X(SADD)

void run_strips(const Code *code, const Instruction *ip, Word *fp, Run *run);

/* ---- Values (shapes.c, arguments.c, result.c) ---- */

typedef enum { NUMBER, CELL, LIST, PAIR, DATA, UNIT, FLOAT, ARRAY } Kind;

typedef struct {
    const struct Shape *shape;
    Py_ssize_t offset;
} Field;

typedef struct {
    PyObject *name;
    Word code, tag, cell_bytes; /* no bytes if it is unboxed */
    bool has_header;
    Field *fields;
    Py_ssize_t field_count, words;
    Word *diamond_bytes; /* for each word: the size of a `<>` that lies there */
    Piece *pieces;       /* for each word, if they are packed */
} Alternative;

/* A type's layout. Unboxed alternatives come first, and each sort is in order of code. */
typedef struct Shape {
    Kind kind;
    Alternative *alternatives;
    Py_ssize_t alternative_count, unboxed;
    bool has_code;
    PyObject *alternative_numbers; /* by name */
    bool is_empty;                 /* it takes no words, and so has one value */
    Word smallest;                 /* a number's range */
    uint64_t largest;
    int bits; /* a number's */
    /* An array's element is the one field of `element`. If that is a number, `format` is its code
     * for a buffer. `maker` makes the Python object, unless that is `bytes`. */
    Alternative element;
    Py_ssize_t stride;
    const char *format;
    PyObject *maker, *type;
} Shape;

static inline bool is_number(const Shape *shape) {
    return shape->kind == NUMBER || shape->kind == FLOAT;
}

/* Whether a parameter's arrays are only read, and where the result has its last value, or -1. */
typedef struct {
    int is_unwritten;
    Py_ssize_t returned_at;
} Passing;

/* How one entry's arguments and result look from Python. Each is the fields of an alternative. */
typedef struct {
    Shape *shapes;
    Py_ssize_t shape_count;
    Alternative params, result;
    Passing *passing; /* for each parameter */
    int may_share;
    Py_ssize_t most_parts;
    PyObject *data_class, *mut_class, *diamond, *description;
    PyObject *integer, *real, *elements, *items; /* see boundary/fields.py */
} Boundary;

bool load_boundary(Boundary *boundary, PyObject *description, const Code *code);
void free_boundary(Boundary *boundary);
/* Gives the number of cells that it made, or -1 with an exception. */
Word build_arguments(const Boundary *boundary, PyObject *values, Word *frame, Arena *arena);
/* `arena` is the one that the arguments were built in. */
PyObject *read_result(const Boundary *boundary, Word *frame, const Arena *arena);

#endif
