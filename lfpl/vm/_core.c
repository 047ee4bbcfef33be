/* The dispatch loop.
 *
 * Each opcode is a macro that does its work and steps `ip`. A handler is one of those, or several
 * in a row (fusions.h), and then a dispatch. Every instruction keeps its own place and handler, so
 * fusing changes no operand, and a jump may land in the middle of a run.
 *
 * Each result goes to its register and also stays in `last`, a C local. An instruction that the
 * loader finds to read that register has a form that reads `last`, and doesn't wait for the store.
 *
 * Build options: -DLFPL_SWITCH dispatches without computed goto, and -DLFPL_COUNT counts what runs.
 */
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
#endif

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Jumps and calls between two looks for Ctrl-C: some tens of milliseconds. */
#define FUEL (1 << 23)

/* Loads are what limits the loop, so two operands are fetched with one. */
#define REGISTER_A fp[(uint32_t)ab]
#define REGISTER_B fp[ab >> 32]
#define A ((int)forwarded == FORWARD_a ? last : REGISTER_A)
#define B ((int)forwarded == FORWARD_b ? last : REGISTER_B)
#define C ((int)forwarded == FORWARD_c ? last : fp[ip->c])
#define GIVE(result) REGISTER_A = last = (result);
#define AT(base, offset) ADDRESS((base) + (offset))

#define GO(destination)            \
    {                              \
        COUNT(1);                  \
        ip = (destination);        \
        if (UNLIKELY(--fuel == 0)) \
            goto poll;             \
        DISPATCH();                \
    }
#define JUMP_IF(condition) if (condition) GO(ip->target)
#define CHECKED(operation, left, right)                                  \
    if (UNLIKELY(__builtin_##operation##_overflow(left, right, &value))) \
        goto overflow;                                                   \
    GIVE(value)
/* The hardware traps on the smallest number over -1, even for the remainder. */
#define DIVIDE(operator, by_minus_one)    \
    if (UNLIKELY((uint64_t)C + 1 <= 1)) { \
        if (C == 0)                       \
            goto division_by_zero;        \
        by_minus_one                      \
    } else                                \
        GIVE(B operator C)
/* Adding this to a negative number makes a shift or a mask round toward zero. */
#define BIAS(mask) ((B >> 63) & (mask))
/* Back to the caller's CALL, which the handler then steps past. */
#define LEAVE(result)                           \
    value = (result);                           \
    COUNT(1);                                   \
    ip = (const Instruction *)(intptr_t)fp[-1]; \
    fp = ADDRESS(fp[-2]);                       \
    ab = ip->ab;                                \
    GIVE(value)

#define DO_MOVE GIVE(B)
#define DO_CONST GIVE(ip->w)
#define DO_ADD CHECKED(add, B, C)
#define DO_SUB CHECKED(sub, B, C)
#define DO_MUL CHECKED(mul, B, C)
#define DO_DIV DIVIDE(/, CHECKED(sub, (Word)0, B))
#define DO_MOD DIVIDE(%, GIVE(0))
#define DO_ADDI CHECKED(add, B, ip->w)
#define DO_RSUBI CHECKED(sub, ip->w, B)
#define DO_MULI CHECKED(mul, B, ip->w)
#define DO_DIVI GIVE(B / ip->w)
#define DO_MODI GIVE(B % ip->w)
#define DO_DIVP GIVE((B + BIAS(((Word)1 << ip->c) - 1)) >> ip->c)
#define DO_MODP GIVE(((B + BIAS(ip->w)) & ip->w) - BIAS(ip->w))
#define DO_EQ GIVE(B == C)
#define DO_NE GIVE(B != C)
#define DO_LT GIVE(B < C)
#define DO_LE GIVE(B <= C)
#define DO_LOAD GIVE(*AT(B, ip->c))
#define DO_LOAD2 words = AT(C, ip->d), value = words[1]; GIVE(words[0]) REGISTER_B = value;
#define DO_STORE *AT(A, ip->c) = B;
#define DO_STOREI *AT(A, ip->b) = ip->w;
#define DO_OFFSET GIVE(B + ip->c)
#define DO_LINK value = C, *AT(B, 0) = value; GIVE(value + ip->d)
#define DO_SLOT GIVE(WORD(&REGISTER_B))
/* The loader puts the class's size in c. */
#define DO_NEW                                                  \
    if ((words = run->free_cells[ip->b])) {                     \
        run->free_cells[ip->b] = ADDRESS(*words);               \
    } else {                                                    \
        if (UNLIKELY(run->arena.end - run->arena.next < ip->c)) \
            goto grow;                                          \
        words = (Word *)(void *)run->arena.next;                \
        run->arena.next += ip->c;                               \
    }                                                           \
    if (run->spare)                                             \
        run->spare--;                                           \
    else if (UNLIKELY(++run->peak > run->most_cells))           \
        goto heap_limit;                                        \
    GIVE(WORD(words))
#define DO_FREE                            \
    words = ADDRESS(A);                    \
    *words = WORD(run->free_cells[ip->b]); \
    run->free_cells[ip->b] = words;        \
    run->spare++;                          \
    run->freed++;
#define DO_LEND GIVE(B | LENT)
#define DO_INHERIT GIVE(B | (C & LENT))
#define DO_UNMARK GIVE(B & ~LENT)
#define DO_JZ JUMP_IF(A == 0)
#define DO_JNZ JUMP_IF(A != 0)
#define DO_JEQ JUMP_IF(A == B)
#define DO_JNE JUMP_IF(A != B)
#define DO_JLT JUMP_IF(A < B)
#define DO_JGE JUMP_IF(A >= B)
#define DO_JEQI JUMP_IF(A == ip->b)
#define DO_JNEI JUMP_IF(A != ip->b)
#define DO_JLTI JUMP_IF(A < ip->b)
#define DO_JGEI JUMP_IF(A >= ip->b)
#define DO_JTAG JUMP_IF((A & (TAGS - 1)) == ip->b)
#define DO_JNTAG JUMP_IF((A & (TAGS - 1)) != ip->b)
#define DO_JUMP GO(ip->target)
#define DO_SWITCH GO(ip[1 + Py_MIN((uint64_t)A - (uint64_t)ip->b, (uint64_t)ip->c - 1)].target)
#define DO_SWITCHTAG GO(ip[1 + (A & (TAGS - 1))].target)
/* Only where a frame starts is checked. The stack has room past its limit for one more. */
#define DO_CALL                       \
    words = &REGISTER_B;               \
    if (UNLIKELY(words > deepest)) {  \
        if (words > run->stack.limit) \
            goto stack_limit;         \
        deepest = words;              \
    }                                 \
    words[-1] = WORD(ip);             \
    words[-2] = WORD(fp);             \
    fp = words;                       \
    GO(ip->target)
#define DO_TAILCALL GO(ip->target)
#define DO_RET LEAVE(A)
#define DO_RETI LEAVE(ip->w)
#define DO_STASH                               \
    value = A + ip->c;                         \
    if (UNLIKELY(value >= run->scratch.words)) \
        goto grow_scratch;                     \
    run->scratch.start[value] = B;
#define DO_STASHED GIVE(run->scratch.start[B + ip->c])
#define DO_FAIL goto failure;
#define DO_HALT goto done;

/* Three views of the handlers: their names, their steps as a key, and their code. A step is an
 * opcode and the operand that it takes from `last`, or _ for none. */
#define KEY(op, from) (uint64_t)STEP(OP_##op, FORWARD_##from)
#define RUN(op, from) { enum { forwarded = FORWARD_##from }; COUNT(0); ab = ip->ab; DO_##op } ip++;
#define THEN(op, from, name, key, ...) \
    op##from##name, KEY(op, from) | (key) << 8, RUN(op, from) __VA_ARGS__
#define AND(op, from, ...) THEN(op, from, __VA_ARGS__)
#define S1(op, from) op##from, KEY(op, from), RUN(op, from)
#define S2(op, from, ...) AND(op, from, S1(__VA_ARGS__))
#define S3(op, from, ...) AND(op, from, S2(__VA_ARGS__))
#define S4(op, from, ...) AND(op, from, S3(__VA_ARGS__))
#define S5(op, from, ...) AND(op, from, S4(__VA_ARGS__))
#define S6(op, from, ...) AND(op, from, S5(__VA_ARGS__))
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
    /* All handlers share these: variables of their own would make compiling much slower. */
    Word value, *words;
    uint64_t ab;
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

poll:
    fuel = FUEL;
    if (interrupted(run))
        return INTERRUPTED;
    DISPATCH();
grow:
    status = grow_arena(&run->arena, ip->c);
    if (status == DONE)
        DISPATCH();
    goto fail;
grow_scratch:
    status = grow_scratch(&run->scratch, fp[ip->a] + ip->c + 1);
    if (status == DONE)
        DISPATCH();
    goto fail;
failure:
    status = ip->a ? FAULT_ASSERTION : FAULT_ABORT;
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
