/* Bytecode to threaded code.
 *
 * The loader proves that control stays on instructions, that registers stay in their frame, and that
 * size classes, faults and constant data exist. Words carry no types, so that addresses are sound
 * is the compiler's promise.
 */
#include "vm.h"

#include <string.h>

/* An opcode and its operands, as Python hands them over. */
#define ENCODED_WORDS 5
#define MOST_REGISTERS (1 << 27)
#define MOST_CELL_WORDS (1 << 27)

#define OPCODE_ENTRY(name, operands) {#name, operands},
const Opcode opcodes[OPCODE_COUNT] = {OPCODES(OPCODE_ENTRY)};

typedef struct {
    Code *code;
    const Word *words;
    const bool *starts_routine;
    Py_ssize_t start, end, frame; /* of the routine in hand */
} Loader;

static bool reject(Py_ssize_t at, const char *problem) {
    PyErr_Format(PyExc_ValueError, "bad bytecode at %zd: %s", at, problem);
    return false;
}

static bool is_jump_table(const Loader *loader, Py_ssize_t at, Word length) {
    if (length < 1 || length >= loader->end - at)
        return false;
    for (Py_ssize_t entry = at + 1; entry <= at + length; entry++)
        if (loader->words[entry * ENCODED_WORDS] != OP_JUMP)
            return false;
    return true;
}

static bool operand_fits(const Loader *loader, Py_ssize_t at, char kind, Word value) {
    switch (kind) {
    case 'o':
    case 'O':
    case 'r':
    case 'R':
    case 'x': return value >= 0 && value < loader->frame;
    case 'i': return value >= INT32_MIN && value <= INT32_MAX;
    case 'z': return value >= 0 && value <= INT32_MAX;
    case 'h': return value >= 0 && value < 64;
    case 'e': return value > INTERRUPTED && value < STATUS_COUNT && value != FAULT_ABORT;
    case 'm': return value >= 0 && value < MATH_COUNT;
    case 'k': return value >= 0 && value <= loader->code->data_bytes;
    case 'l': return value > 0 && value <= LONGEST_BODY && value < loader->end - at - 1;
    case 's': return value >= 0 && value < loader->code->classes;
    case 'n': return is_jump_table(loader, at, value);
    case 'v': return value != 0 && value != -1;
    case 't': return value >= loader->start && value < loader->end;
    case 'f': return value >= 0 && value < loader->code->length && loader->starts_routine[value];
    default: return true;
    }
}

static bool decode(const Loader *loader, Py_ssize_t at) {
    const Word *word = &loader->words[at * ENCODED_WORDS];
    Word opcode = *word++;
    if (opcode < 0 || opcode >= OPCODE_COUNT)
        return reject(at, "no such opcode");
    const char *kind = operand_kinds((int)opcode);
    if (opcodes[opcode].operands[0] != '!' && at + 1 == loader->end)
        return reject(at, "the routine runs off its end");

    Instruction *instruction = &loader->code->instructions[at];
    loader->code->opcodes[at] = (uint8_t)opcode;
    int32_t *narrow[] = {&instruction->a, &instruction->b, &instruction->c, &instruction->d};
    for (int place = 0; *kind; kind++, word++, place++) {
        if (!operand_fits(loader, at, *kind, *word))
            return reject(at, "an operand is out of range");
        if (*kind == 't' || *kind == 'f')
            instruction->target = &loader->code->instructions[*word];
        else if (*kind == 'w' || *kind == 'v')
            instruction->w = *word;
        else if (*kind == 'k')
            instruction->w = WORD(loader->code->data + *word);
        else
            *narrow[place] = (int32_t)*word;
    }
    if (opcode == OP_NEW)
        instruction->c = (int32_t)loader->code->cell_bytes[instruction->b];
    bool sound = opcode == OP_CALL        ? instruction->b >= FRAME_HEADER
                 : opcode == OP_SWITCHTAG ? instruction->b == TAGS
                 : opcode == OP_DIVP      ? instruction->c >= 0 && instruction->c < 63
                 : opcode == OP_MODP      ? instruction->w >= 0
                                          : true;
    return sound || reject(at, "an operand is out of range");
}

static bool load_classes(Code *code, PyObject *cell_words) {
    code->classes = PyTuple_GET_SIZE(cell_words);
    if (!(code->cell_bytes = PyMem_New(Word, code->classes)))
        return PyErr_NoMemory();
    for (Py_ssize_t class = 0; class < code->classes; class++) {
        Word words = PyLong_AsLongLong(PyTuple_GET_ITEM(cell_words, class));
        if (words < 1 || words > MOST_CELL_WORDS)
            return reject(0, "a size class is out of range");
        code->cell_bytes[class] = words * (Word)sizeof(Word);
    }
    return true;
}

/* `routines` gives the length and the registers of each, and they lie end to end. */
static bool load_routines(Code *code, const Word *words, PyObject *routines, bool *starts) {
    Loader loader = {code, words, starts, 0, 0, 0};
    /* First find where each starts, so that calls can be checked. */
    for (int decoding = 0; decoding < 2; decoding++) {
        loader.end = 0;
        for (Py_ssize_t number = 0; number < PyTuple_GET_SIZE(routines); number++) {
            Py_ssize_t length;
            loader.start = loader.end;
            if (!PyArg_Parse(PyTuple_GET_ITEM(routines, number), "(nn)", &length, &loader.frame) ||
                length < 1 || length > code->length - loader.start || loader.frame < 1 ||
                loader.frame > MOST_REGISTERS)
                return reject(loader.start, "a routine is out of range");
            loader.end += length;
            starts[loader.start] = true;
            code->largest_frame = Py_MAX(code->largest_frame, loader.frame);
            for (Py_ssize_t at = loader.start; decoding && at < loader.end; at++)
                if (!decode(&loader, at))
                    return false;
        }
        if (loader.end != code->length || !code->length)
            return reject(loader.end, "the routines don't cover the code");
    }
    return true;
}

/* The word at each offset in `links` is an offset too, and becomes an address. */
bool load_data(Code *code, PyObject *content, PyObject *links) {
    Py_ssize_t size = code->data_bytes = PyBytes_GET_SIZE(content);
    if (!(code->data = PyMem_Malloc((size_t)size)))
        return PyErr_NoMemory();
    memcpy(code->data, PyBytes_AS_STRING(content), (size_t)size);
    for (Py_ssize_t link = 0; link < PyTuple_GET_SIZE(links); link++) {
        Word at = PyLong_AsLongLong(PyTuple_GET_ITEM(links, link)), word = sizeof(Word);
        Word *place = at >= 0 && at <= size - word && at % word == 0 ? ADDRESS(code->data + at) : 0;
        if (!place || *place < 0 || *place > size)
            return reject(0, "a link in the constant data is out of range");
        *place = WORD(code->data + *place);
    }
    return true;
}

bool load_code(Code *code, PyObject *encoded, PyObject *routines, PyObject *cell_words) {
    size_t bytes = (size_t)PyBytes_GET_SIZE(encoded), each = ENCODED_WORDS * sizeof(Word);
    if (bytes % each)
        return reject((Py_ssize_t)(bytes / each), "the last instruction is cut short");
    code->length = (Py_ssize_t)(bytes / each);
    code->instructions = PyMem_Calloc((size_t)code->length, sizeof(Instruction));
    code->opcodes = PyMem_Malloc((size_t)code->length);
    bool *starts = PyMem_Calloc((size_t)code->length, sizeof(bool));
    Word *words = PyMem_Malloc(bytes); /* a copy, for its alignment */
    bool loaded = code->instructions && code->opcodes && starts && words;
#ifdef LFPL_COUNT
    loaded = loaded && (code->counts = PyMem_Calloc((size_t)code->length, 3 * sizeof(Word)));
#endif
    if (loaded) {
        memcpy(words, PyBytes_AS_STRING(encoded), bytes);
        loaded = load_classes(code, cell_words) && load_routines(code, words, routines, starts) &&
                 choose_handlers(code, starts);
    } else {
        PyErr_NoMemory();
    }
    PyMem_Free(starts);
    PyMem_Free(words);
    return loaded;
}

void free_code(Code *code) {
    PyMem_Free(code->instructions);
    PyMem_Free(code->opcodes);
    PyMem_Free(code->cell_bytes);
    PyMem_Free(code->data);
#ifdef LFPL_COUNT
    PyMem_Free(code->counts);
#endif
}
