/* Runs a simple loop a *strip* of rounds at a time: each instruction of its body for all of them,
 * and then the next. So a dispatch serves hundreds of elements, in loops that the C compiler
 * vectorises. strips.py says which loops these are.
 *
 * A strip changes nothing until it is known to succeed. One that would fail, or read what it has
 * written, is left to the dispatch loop, with all after it.
 */
#include "steps.h"
#include "vm.h"

#include <stdlib.h>

#if !defined(__clang__)
#pragma GCC optimize("tree-vectorize", "vect-cost-model=dynamic")
#endif

#define STRIP 256
/* Then the dispatch loop may look for Ctrl-C. */
#define STRIPS_AT_ONCE 4096

/* A register's value in each round: `first` and then `step` more each time, or those in `lanes`. */
typedef struct {
    enum { NO_VALUE, RAMP, LANES } sort;
    Word first, step;
    const void *lanes;
    bool is_from_frame;
} Value;

/* What one instruction of the body has done in this strip. */
typedef struct {
    Value result;
    /* Whether its register goes on to the next round, and its value then. */
    bool carries;
    Word carried;
    /* The elements that it read: where, how far apart, and how many bytes in all. */
    uintptr_t start;
    size_t pace, bytes;
} Outcome;

typedef struct Strips {
    const Instruction *body;
    const uint8_t *opcodes;
    const Word *fp;
    int32_t counter; /* the register that the loop's last instruction counts up, or -1 */
    int length, rounds;
    bool is_first;
    Outcome outcomes[LONGEST_BODY];
    Word buffers[LONGEST_BODY][3][STRIP]; /* for the operands a, b and c */
} Strips;

static bool adds_constant(int opcode) { return opcode == OP_ADDI || opcode == OP_WADDI; }

static Value value_before(const Strips *strips, int at, int32_t place) {
    const Instruction *body = strips->body;
    for (int earlier = at - 1; earlier >= 0; earlier--)
        if (body[earlier].a == place && strips->outcomes[earlier].result.sort != NO_VALUE)
            return strips->outcomes[earlier].result;
    Value value = {RAMP, strips->fp[place], place == strips->counter, NULL, true};
    for (int later = at; later < strips->length; later++)
        if (body[later].a == place && adds_constant(strips->opcodes[later]))
            value.step = body[later].w;
    return value;
}

/* No strip is longer than the first, so a fixed number that it leaves in a buffer serves all. */
static const void *lanes_of(const Strips *strips, Value value, Word *buffer) {
    if (value.sort == LANES)
        return value.lanes;
    uint64_t next = U(value.first);
    if (value.step || strips->is_first)
        for (int round = 0, rounds = strips->rounds; round < rounds; round++, next += U(value.step))
            buffer[round] = (Word)next;
    return buffer;
}

/* ---- Arithmetic: steps.h, with operands in lanes. A fold forwards its result to itself. ---- */

#define A ((const Lane_Word *)lanes[0])[round]
#define B ((int)forwarded == FORWARD_b ? last : ((const Lane_Word *)lanes[1])[round])
#define C ((int)forwarded == FORWARD_c ? last : ((const Lane_Word *)lanes[2])[round])
#define FB ((int)forwarded == FORWARD_b ? real : ((const Lane_double *)lanes[1])[round])
#define FC ((int)forwarded == FORWARD_c ? real : ((const Lane_double *)lanes[2])[round])
#define GIVE(result) *((int)forwarded ? &last : (Lane_Word *)out + round) = (result);
#define FGIVE(result) *((int)forwarded ? &real : (Lane_double *)out + round) = (result);
#define FOR_EACH_ROUND(op, from)                     \
    for (int round = 0; round < rounds; round++) { \
        enum { forwarded = FORWARD_##from };         \
        DO_##op                                      \
    }

/* The instruction and the lanes are copies, so that no store can seem to change them. */
static bool calculate(int opcode, Instruction instruction, int rounds, const void *a, const void *b,
                      const void *c, void *restrict out) {
    const Instruction *ip = &instruction;
    const void *lanes[] = {a, b, c};
    Lane_Word value, last = 0;
    Lane_double real = 0;
#define CALCULATE(op) case OP_##op: FOR_EACH_ROUND(op, _) return true;
    switch (opcode) { STRIP_OPCODES(CALCULATE) }
overflow:
misfit:
bad_conversion:
    return false;
}

static bool fold(int opcode, bool from_left, int rounds, const void *values, Word *gathered) {
    const void *lanes[] = {NULL, values, values};
    void *const out = NULL;
    Lane_Word value, last = *gathered;
    Lane_double real = REAL_AT(gathered);
#define FOLD(op)                       \
    case OP_##op:                      \
        if (from_left) {               \
            FOR_EACH_ROUND(op, b)      \
        } else {                       \
            FOR_EACH_ROUND(op, c)      \
        }                              \
        break;
    switch (opcode) {
        FOLDING_OPCODES(FOLD)
    default: overflow: return false;
    }
    if (*operand_kinds(opcode) == 'O')
        REAL_AT(gathered) = real;
    else
        *gathered = last;
    return true;
}

/* A ramp plus a fixed number is a ramp, and needs no lanes. */
static bool add_to_ramp(const Strips *strips, Value ramp, Word added, Value *sum) {
    Word rise, end;
    *sum = (Value){.sort = RAMP, .step = ramp.step};
    return !__builtin_add_overflow(ramp.first, added, &sum->first) &&
           !__builtin_mul_overflow(ramp.step, (Word)strips->rounds, &rise) &&
           !__builtin_add_overflow(sum->first, rise, &end);
}

static bool run_arithmetic(Strips *strips, int at) {
    const Instruction *ip = &strips->body[at];
    const int32_t places[] = {ip->a, ip->b, ip->c};
    int opcode = strips->opcodes[at], rounds = strips->rounds;
    const char *kinds = operand_kinds(opcode);
    Outcome *outcome = &strips->outcomes[at];
    Word(*buffers)[STRIP] = strips->buffers[at];
    bool gives = *kinds == 'o' || *kinds == 'O';
    Value operands[3] = {0};
    int own = 0; /* the operand that is its own result of the round before */
    for (int each = 0; each < 3 && kinds[each]; each++)
        if (kinds[each] == 'r' || kinds[each] == 'R' || kinds[each] == 'x') {
            operands[each] = value_before(strips, at, places[each]);
            own = gives && operands[each].is_from_frame && places[each] == ip->a ? each : own;
        }
    outcome->carries = own;
    outcome->carried = operands[own].first;

    if (adds_constant(opcode) && operands[1].sort == RAMP) {
        outcome->carried = (Word)(U(outcome->carried) + U(ip->w) * U(rounds));
        return add_to_ramp(strips, operands[1], ip->w, &outcome->result);
    }
    if (own) {
        const void *values = lanes_of(strips, operands[3 - own], buffers[0]);
        return fold(opcode, own == 1, rounds, values, &outcome->carried);
    }
    if (opcode == OP_ADD && operands[1].sort == RAMP && operands[2].sort == RAMP)
        for (int each = 1; each < 3; each++)
            if (!operands[each].step)
                return add_to_ramp(strips, operands[3 - each], operands[each].first,
                                   &outcome->result);

    const void *lanes[3] = {0};
    for (int each = 0; each < 3; each++)
        if (operands[each].sort != NO_VALUE)
            lanes[each] = lanes_of(strips, operands[each], buffers[each]);
    if (gives)
        outcome->result = (Value){.sort = LANES, .lanes = buffers[0]};
    return calculate(opcode, *ip, rounds, lanes[0], lanes[1], lanes[2], gives ? buffers[0] : NULL);
}

/* ---- Elements ---- */

typedef struct {
    enum { NO_ACCESS, READS, WRITES } use;
    enum { BY_ADDRESS, BY_INDEX, BY_CHECKED_INDEX } way;
    int size;
    bool is_signed;
} Access;

#define ACCESS(use, plain, checked, size, is_signed) \
    [OP_##plain] = {use, BY_INDEX, size, is_signed}, \
    [OP_##checked] = {use, BY_CHECKED_INDEX, size, is_signed},
#define READ(name, size, is_signed) ACCESS(READS, GET##name, INDEX##name, size, is_signed)
#define WRITE(name, size) ACCESS(WRITES, PUT##name, ASSIGN##name, size, false)
static const Access accesses[OPCODE_COUNT] = {
    READ(U8, 1, false) READ(U16, 2, false) READ(U32, 4, false) READ(64, 8, false)
    READ(I8, 1, true) READ(I16, 2, true) READ(I32, 4, true) READ(F64, 8, false)
    WRITE(8, 1) WRITE(16, 2) WRITE(32, 4) WRITE(64, 8) WRITE(F64, 8)
    [OP_LOAD] = {READS, BY_ADDRESS, 8, false},
    [OP_FLOAD] = {READS, BY_ADDRESS, 8, false},
};

/* Finds the strip's elements, which must be in range, and side by side or all the same one. */
static bool locate(Strips *strips, int at, Access access) {
    const Instruction *ip = &strips->body[at];
    Outcome *outcome = &strips->outcomes[at];
    Value base = value_before(strips, at, access.way == BY_ADDRESS ? ip->b : ip->c);
    Value index = access.way == BY_ADDRESS ? (Value){.sort = RAMP} : value_before(strips, at, ip->b);
    if (base.sort != RAMP || index.sort != RAMP || U(index.step) > 1)
        return false;
    Word offset = access.way == BY_ADDRESS ? ip->c : access.way == BY_INDEX ? ip->d : 0;
    uint64_t size = U(access.size), later = U(strips->rounds - 1);
    outcome->start = (uintptr_t)(U(base.first) + U(offset) + U(index.first) * size);
    outcome->pace = (size_t)(U(base.step) + U(index.step) * size);
    outcome->bytes = (size_t)(later * outcome->pace + size);
    if (access.way == BY_CHECKED_INDEX &&
        (index.first < 0 || U(index.first) + later * U(index.step) >= U(strips->fp[ip->d])))
        return false;
    return outcome->pace == size || (outcome->pace == 0 && access.use == READS);
}

#define WIDEN(bits)                                                 \
    if (access.is_signed)                                           \
        for (int round = 0; round < count; round++)                 \
            buffer[round] = ((const Lane_int##bits##_t *)first)[round]; \
    else                                                            \
        for (int round = 0; round < count; round++)                 \
            buffer[round] = ((const Lane_uint##bits##_t *)first)[round];
#define NARROW(bits)                                \
    for (int round = 0; round < rounds; round++)    \
        ((Lane_uint##bits##_t *)first)[round] = (uint##bits##_t)values[round];

static void read_elements(Strips *strips, int at, Access access) {
    Outcome *outcome = &strips->outcomes[at];
    const void *first = (const void *)outcome->start;
    Word *buffer = strips->buffers[at][0];
    int count = outcome->pace ? strips->rounds : 1;
    outcome->result = (Value){.sort = LANES, .lanes = buffer};
    switch (access.size) {
    case 1: WIDEN(8) break;
    case 2: WIDEN(16) break;
    case 4: WIDEN(32) break;
    default: outcome->result.lanes = first; /* Words are used where they lie. */
    }
    if (!outcome->pace)
        outcome->result = (Value){.sort = RAMP, .first = *(const Lane_Word *)outcome->result.lanes};
}

static bool write_elements(Strips *strips, int at, Access access) {
    const Outcome *written = &strips->outcomes[at];
    for (const Outcome *read = strips->outcomes; read < written; read++) {
        bool is_ahead = read->start >= written->start && read->pace >= written->pace;
        bool is_apart = read->start >= written->start + written->bytes ||
                        read->start + read->bytes <= written->start;
        if (!is_ahead && !is_apart)
            return false;
    }
    Value value = value_before(strips, at, strips->body[at].a);
    const Lane_Word *values = lanes_of(strips, value, strips->buffers[at][0]);
    void *first = (void *)written->start;
    int rounds = strips->rounds;
    switch (access.size) {
    case 1:
        if (value.sort == RAMP && !value.step)
            memset(first, (uint8_t)value.first, written->bytes);
        else
            NARROW(8)
        break;
    case 2: NARROW(16) break;
    case 4: NARROW(32) break;
    default: memmove(first, values, written->bytes);
    }
    return true;
}

/* ---- Loops ---- */

/* The one write waits until nothing else can fail. */
static bool run_strip(Strips *strips) {
    int writer = -1;
    for (int at = 0; at < strips->length; at++) {
        Access access = accesses[strips->opcodes[at]];
        strips->outcomes[at] = (Outcome){0};
        if (access.use == NO_ACCESS ? !run_arithmetic(strips, at) : !locate(strips, at, access))
            return false;
        if (access.use == READS)
            read_elements(strips, at, access);
        else if (access.use == WRITES)
            writer = at;
    }
    return writer < 0 || write_elements(strips, writer, accesses[strips->opcodes[writer]]);
}

void run_strips(const Code *code, const Instruction *ip, Word *fp, Run *run) {
    if (!run->strips && !(run->strips = malloc(sizeof(Strips))))
        return;
    Strips *strips = run->strips;
    const uint8_t *opcode = &code->opcodes[ip - code->instructions];
    bool counts_up = *opcode != OP_STRIPSZ;
    Word limit = *opcode == OP_STRIPS ? fp[ip->b] : ip->b, *counter = &fp[ip->a];
    strips->body = ip + 1;
    strips->opcodes = opcode + 1;
    strips->length = ip->c;
    strips->fp = fp;
    strips->counter = counts_up ? ip->a : -1;
    for (int done = 0; done < STRIPS_AT_ONCE; done++) {
        Word low = counts_up ? *counter : limit, high = counts_up ? limit : *counter;
        /* The last round is the dispatch loop's, so every register ends as it would have. */
        if (low >= high || low == high - 1)
            return;
        strips->rounds = (int)Py_MIN(U(high) - U(low) - 1, STRIP);
        strips->is_first = !done;
        if (!run_strip(strips))
            return;
        for (int at = 0; at < strips->length; at++)
            if (strips->outcomes[at].carries)
                fp[strips->body[at].a] = strips->outcomes[at].carried;
        *counter += counts_up ? strips->rounds : 0;
        run->effort += strips->rounds;
    }
    run->unfinished = true;
}
