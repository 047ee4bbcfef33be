/* The dispatch loop.
 *
 * Each opcode is a macro that does its work (steps.h). A handler is one of those, or several in a
 * row (fusions.h), and then a dispatch. Every instruction keeps its own place and handler, so
 * fusing changes no operand, and a jump may land in the middle of a run.
 *
 * Each result goes to its register and also stays in a C local: `last`, or `real` for an F64. An
 * instruction that the loader finds to read that register has a form that reads the local, and
 * doesn't wait for the store.
 *
 * Build options: -DLFPL_SWITCH dispatches without computed goto, and -DLFPL_COUNT counts what runs.
 */
#include "steps.h"
#include "vm.h"

#if defined(LFPL_COUNT)
#define FUSIONS(X1, X2, X3, X4, X5, X6)
#define COUNT(jumps) \
    (void)(ip != halt + 1 && code->counts[3 * (ip - code->instructions) + (jumps)]++)
#else
#include "fusions.h"
#define COUNT(jumps) (void)0
#endif

#if defined(LFPL_SWITCH)
#define HANDLER(name) case H_##name:
#define HANDLER_OF(name) H_##name
#define DISPATCH() goto dispatch
#else
#pragma GCC diagnostic ignored "-Wpedantic"
#define HANDLER(name) H_##name:
#define HANDLER_OF(name) (intptr_t) && H_##name
#define DISPATCH() goto *(void *)ip->handler
#endif

#if !defined(__clang__)
/* Each of these would merge the handlers' jumps, whose separate histories the processor needs. */
#pragma GCC optimize("no-gcse", "no-crossjumping", "no-tree-tail-merge", "no-tree-vectorize")
/* This finds nothing here, in time quadratic in the number of handlers. */
#pragma GCC optimize("no-tree-fre")
#endif

/* Jumps and calls between two looks for Ctrl-C: some tens of milliseconds. */
#define FUEL (1 << 23)

/* Loads are what limits the loop, so two operands are fetched with one. */
#define REGISTER_A fp[(uint32_t)ab]
#define REGISTER_B fp[ab >> 32]
#define REGISTER_C fp[ip->c]
#define A ((int)forwarded == FORWARD_a ? last : REGISTER_A)
#define B ((int)forwarded == FORWARD_b ? last : REGISTER_B)
#define C ((int)forwarded == FORWARD_c ? last : REGISTER_C)
#define GIVE(result) REGISTER_A = last = (result);
#define FA ((int)forwarded == FORWARD_a ? real : REAL_AT(&REGISTER_A))
#define FB ((int)forwarded == FORWARD_b ? real : REAL_AT(&REGISTER_B))
#define FC ((int)forwarded == FORWARD_c ? real : REAL_AT(&REGISTER_C))
#define FGIVE(result) REAL_AT(&REGISTER_A) = real = (result);

/* Three views of the handlers: their names, their steps as a key, and their code. A step is an
 * opcode and the operand that it takes from `last`, or _ for none. */
#define KEY(op, from) (uint64_t)STEP(OP_##op, FORWARD_##from)
#define RUN(op, from) { enum { forwarded = FORWARD_##from }; COUNT(0); ab = ip->ab; DO_##op } ip++;
#define THEN(op, from, name, key, ...) \
    op##from##name, KEY(op, from) | (key) << STEP_BITS, RUN(op, from) __VA_ARGS__
#define JOIN(op, from, ...) THEN(op, from, __VA_ARGS__)
#define S1(op, from) op##from, KEY(op, from), RUN(op, from)
#define S2(op, from, ...) JOIN(op, from, S1(__VA_ARGS__))
#define S3(op, from, ...) JOIN(op, from, S2(__VA_ARGS__))
#define S4(op, from, ...) JOIN(op, from, S3(__VA_ARGS__))
#define S5(op, from, ...) JOIN(op, from, S4(__VA_ARGS__))
#define S6(op, from, ...) JOIN(op, from, S5(__VA_ARGS__))
#define VIEW(...) EACH(__VA_ARGS__)
#define H0(op, operands) VIEW(S1(op, _))
#define H1(...) VIEW(S1(__VA_ARGS__))
#define H2(...) VIEW(S2(__VA_ARGS__))
#define H3(...) VIEW(S3(__VA_ARGS__))
#define H4(...) VIEW(S4(__VA_ARGS__))
#define H5(...) VIEW(S5(__VA_ARGS__))
#define H6(...) VIEW(S6(__VA_ARGS__))
#define HANDLERS OPCODES(H0) FUSIONS(H1, H2, H3, H4, H5, H6)

#define EACH(name, key, ...) H_##name,
enum { HANDLERS HANDLER_COUNT };
#undef EACH

static bool interrupted(Run *run) {
    PyEval_RestoreThread(run->thread);
    bool stop = PyErr_CheckSignals() != 0;
    run->thread = PyEval_SaveThread();
    return stop;
}

static void keep_trace(const Code *code, const Instruction *ip, const Word *fp, Run *run) {
    run->trace[run->trace_length++] = ip - code->instructions;
    for (; fp != run->stack.base && run->trace_length <= CALLS_KEPT; fp = ADDRESS(fp[-2]))
        run->trace[run->trace_length++] =
            (const Instruction *)(intptr_t)fp[-1] - code->instructions;
}

/* Labels have addresses only inside their function, so with `table` this just lists them. */
static Status interpret(const Code *code, const Instruction *ip, Run *run, const Handler **table) {
#define EACH(name, key, ...) {key, HANDLER_OF(name)},
    static const Handler handlers[] = {HANDLERS};
#undef EACH
    if (table) {
        *table = handlers;
        return DONE;
    }

    Word *fp = run->stack.base, *deepest = run->stack.deepest;
    Word fuel = FUEL, last = 0;
    double real = 0;
    /* All handlers share these: variables of their own would make compiling much slower. */
    Word value, *words;
    uint64_t ab, natural;
    Status status = DONE;
    /* The first routine returns as if to a CALL whose result goes to register 0. */
    const Instruction halt[2] = {{0}, {.handler = handlers[OP_HALT].handler}};
    fp[-1] = WORD(halt);
    fp[-2] = WORD(fp);

#if defined(LFPL_SWITCH)
dispatch:
    switch (ip->handler)
#else
    DISPATCH();
#endif
    {
#define EACH(name, key, ...) HANDLER(name) __VA_ARGS__ DISPATCH();
        HANDLERS
#undef EACH
    }

/* No machine register keeps a float over a call, so `real` is never live across one. */
#define CALLING(statement) run->real = real, statement, real = run->real
poll:
    fuel = FUEL;
    CALLING(value = interrupted(run));
    if (value)
        return INTERRUPTED;
    DISPATCH();
grow:
    CALLING(status = grow_arena(&run->arena, ip->c));
    if (status == DONE)
        DISPATCH();
    goto fail;
grow_scratch:
    CALLING(status = grow_scratch(&run->scratch, fp[ip->a] + ip->c + 1));
    if (status == DONE)
        DISPATCH();
    goto fail;
service:
    status = serve(code, ip, fp, run);
    if (status != DONE)
        goto fail;
    last = 0, real = 0, ip += !run->unfinished;
    if ((fuel -= run->effort) <= 0)
        goto poll;
    DISPATCH();

#define SHOWING(fault, first, second, third)                                  \
    run->shown[0] = (first), run->shown[1] = (second), run->shown[2] = (third); \
    status = (Status)(fault);                                                 \
    goto fail
failure:
    SHOWING(ip->a, fp[ip->b], fp[ip->c], fp[ip->d]);
abort:
    SHOWING(FAULT_ABORT, fp[ip->a], fp[ip->b], 0);
misfit:
    SHOWING(ip->b, fp[ip->a], 0, 0);
failed_check:
    SHOWING(FAULT_INDEX, fp[ip->a], fp[ip->b], 0);
bad_index:
    SHOWING(FAULT_INDEX, fp[ip->b], fp[ip->d], 0);
bad_view:
    SHOWING(FAULT_VIEW, fp[ip->a], fp[ip->b], fp[ip->c]);
bad_conversion:
    status = FAULT_CONVERSION;
    goto fail;
overflow:
    status = FAULT_OVERFLOW;
    goto fail;
division_by_zero:
    status = FAULT_DIVISION_BY_ZERO;
    goto fail;
heap_limit:
    status = FAULT_HEAP_LIMIT;
    goto fail;
stack_limit:
    status = run->stack.cut_short ? FAULT_OUT_OF_MEMORY : FAULT_STACK_LIMIT;
fail:
    keep_trace(code, ip, fp, run);
    return status;
done:
    run->stack.deepest = deepest;
    return DONE;
}

Status execute(const Code *code, const Instruction *start, Run *run) {
    return interpret(code, start, run, NULL);
}

const Handler *list_handlers(size_t *count) {
    const Handler *table;
    interpret(NULL, NULL, NULL, &table);
    *count = HANDLER_COUNT;
    return table;
}
