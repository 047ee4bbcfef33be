/* Gives each instruction of valid code the handler that runs it, and some after it, fastest. */
#include "vm.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_FUSION 6

/* Beside a register's number, what can be known of where the last result went. */
enum { UNREACHED = -2, UNKNOWN = -1 };

/* The registers that hold the last word and the last F64 that were given. */
typedef struct {
    int32_t word, real;
} Last;

typedef struct {
    Last last; /* when this instruction starts */
    int opcode, forwarded;
    double dispatches; /* how many are likely from here to the next jump */
} Plan;

typedef struct {
    Code *code;
    Plan *plans;
    Py_ssize_t *pending, waiting;
} Planner;

static int32_t meet(int32_t known, int32_t other) {
    return known == UNREACHED || known == other ? other : UNKNOWN;
}

static void reach(Planner *planner, Py_ssize_t at, Last last) {
    Last *known = &planner->plans[at].last;
    Last met = {meet(known->word, last.word), meet(known->real, last.real)};
    if (met.word != known->word || met.real != known->real) {
        *known = met;
        planner->pending[planner->waiting++] = at;
    }
}

static int32_t unless(int32_t known, int32_t overwritten) {
    return known == overwritten ? UNKNOWN : known;
}

/* Filling a hole can change a slot's register too, but no slot is set while its hole is open. */
static Last last_after(const Instruction *instruction, int opcode, Last last) {
    int32_t a = instruction->a;
    if (opcode == OP_CALL)
        return (Last){a, UNKNOWN};
    if (opcode == OP_NEXT || opcode == OP_NEXTI)
        return (Last){unless(last.word, a), unless(last.real, a)};
    if (opcode == OP_LOAD2)
        last.real = unless(last.real, instruction->b);
    switch (opcodes[opcode].operands[0]) {
    case '*': return (Last){UNKNOWN, UNKNOWN};
    case 'o': return (Last){a, unless(last.real, a)};
    case 'O': return (Last){unless(last.word, a), a};
    default: return last;
    }
}

static void follow_last_results(Planner *planner, const bool *starts_routine) {
    const Instruction *first = planner->code->instructions;
    for (Py_ssize_t at = 0; at < planner->code->length; at++)
        if (starts_routine[at])
            reach(planner, at, (Last){UNKNOWN, UNKNOWN});
    while (planner->waiting) {
        Py_ssize_t at = planner->pending[--planner->waiting];
        int opcode = planner->plans[at].opcode;
        const char *operands = opcodes[opcode].operands;
        Last last = last_after(&first[at], opcode, planner->plans[at].last);
        int32_t table = opcode == OP_SWITCH ? first[at].c : opcode == OP_SWITCHTAG ? TAGS : 0;
        for (Py_ssize_t next = at + 1; next <= at + table + (operands[0] != '!'); next++)
            reach(planner, next, last);
        if (strchr(operands, 't'))
            reach(planner, first[at].target - first, last);
    }
}

static int forwarded_operand(const Instruction *instruction, const Plan *plan) {
    const char *kind = operand_kinds(plan->opcode);
    const int32_t operands[] = {instruction->a, instruction->b, instruction->c};
    for (int place = 0; place < 3 && kind[place]; place++)
        if ((kind[place] == 'r' && operands[place] == plan->last.word) ||
            (kind[place] == 'R' && operands[place] == plan->last.real))
            return FORWARD_a + place;
    return FORWARD__;
}

/* A guess at how often control goes on to the next instruction. A backward jump closes a loop. */
static double chance_of_falling_through(const Instruction *instruction, int opcode) {
    const char *operands = opcodes[opcode].operands;
    if (operands[0] == '!' || operands[0] == '*' || opcode == OP_CALL)
        return 0;
    if (!strchr(operands, 't'))
        return 1;
    return instruction->target <= instruction ? 0.125 : 0.5;
}

static int compare_handlers(const void *one, const void *other) {
    uint64_t left = ((const Handler *)one)->steps, right = ((const Handler *)other)->steps;
    return (left > right) - (left < right);
}

/* From the end back, so that the cost of what follows each choice is known. */
static void choose(Planner *planner, const Handler *sorted, size_t count) {
    Code *code = planner->code;
    for (Py_ssize_t at = code->length - 1; at >= 0; at--) {
        Plan *plan = &planner->plans[at];
        Instruction *instruction = &code->instructions[at];
        plan->forwarded = forwarded_operand(instruction, plan);
#ifdef LFPL_COUNT
        code->counts[3 * at + 2] = plan->forwarded;
#endif
        /* The register holds the result too, so an opcode's plain form always serves. */
        Handler plain = {STEP(plan->opcode, FORWARD__), 0}, run = {0, 0};
        const Handler *best = bsearch(&plain, sorted, count, sizeof run, compare_handlers);
        double chance = 1;
        for (int length = 0; length < LONGEST_FUSION && chance > 0; length++) {
            uint64_t step = STEP(plan[length].opcode, plan[length].forwarded);
            run.steps |= step << STEP_BITS * length;
            chance *= chance_of_falling_through(instruction + length, plan[length].opcode);
            const Handler *found = bsearch(&run, sorted, count, sizeof run, compare_handlers);
            double likely = 1 + chance * plan[length + 1].dispatches;
            if (length == 0 || (found && likely <= plan->dispatches)) {
                plan->dispatches = likely;
                best = found ? found : best;
            }
        }
        instruction->handler = best->handler;
    }
}

bool choose_handlers(Code *code, const bool *starts_routine) {
    size_t count;
    const Handler *listed = list_handlers(&count);
    Handler *sorted = PyMem_New(Handler, count);
    /* What is known at an instruction changes at most three times. */
    Planner planner = {code, PyMem_Calloc((size_t)code->length + 1, sizeof(Plan)),
                       PyMem_New(Py_ssize_t, 3 * code->length), 0};
    bool enough_memory = sorted && planner.plans && planner.pending;
    if (enough_memory) {
        memcpy(sorted, listed, count * sizeof *sorted);
        qsort(sorted, count, sizeof *sorted, compare_handlers);
        for (Py_ssize_t at = 0; at < code->length; at++)
            planner.plans[at] = (Plan){{UNREACHED, UNREACHED}, code->opcodes[at], 0, 0};
        follow_last_results(&planner, starts_routine);
        choose(&planner, sorted, count);
    }
    PyMem_Free(sorted);
    PyMem_Free(planner.plans);
    PyMem_Free(planner.pending);
    return enough_memory || PyErr_NoMemory();
}
