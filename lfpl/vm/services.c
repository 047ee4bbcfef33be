/* The instructions that call functions. In the dispatch loop they would cost it its registers. */
#include "vm.h"

#include <math.h>

/* How much takes about as long as a jump and the instructions before it. */
#define BYTES_FOR_A_JUMP 32
#define JUMPS_FOR_A_CALL 8

static double calculate(int function, double first, double second) {
#define ONE(name) case MATH_##name: return name(first);
#define TWO(name) case MATH_##name: return name(first, second);
    switch (function) {
        MATH_FUNCTIONS(ONE, TWO)
    default: Py_UNREACHABLE();
    }
}

static Status new_block(Run *run, Word cells, Word stride, Word *result) {
    char *block = NULL;
    if (cells > 0) {
        Word reused = Py_MIN(run->spare, cells);
        if (cells - reused > run->most_cells - run->peak)
            return FAULT_HEAP_LIMIT;
        Status status = make_block(&run->arena, cells, stride, &block);
        if (status != DONE)
            return status;
        run->spare -= reused;
        run->peak += cells - reused;
    }
    *result = WORD(block);
    return DONE;
}

static char *pointer(Word address) { return (char *)(intptr_t)address; }

/* A lent block is negative. */
static bool is_owned(Word block) { return block > 0; }

Word ask_for_run(void *host, int request, Word number, char *bytes, Word length) {
    Run *run = host;
    PyEval_RestoreThread(run->thread);
    Word answer = ask_python(run->serve, request, number, bytes, length);
    run->is_interrupted = PyErr_Occurred() != NULL;
    run->thread = PyEval_SaveThread();
    return answer;
}

Status serve(const Code *code, const Instruction *ip, Word *fp, Run *run) {
    Word *a = &fp[ip->a];
    run->effort = JUMPS_FOR_A_CALL;
    run->unfinished = false;
    int opcode = code->opcodes[ip - code->instructions];
    switch (opcode) {
    case OP_MATH:
        REAL_AT(a) = calculate(ip->d, REAL_AT(&fp[ip->b]), REAL_AT(&fp[ip->c]));
        return DONE;
    case OP_MOVEBYTES:
        if (fp[ip->c] > 0 && *a != fp[ip->b]) {
            memmove(pointer(*a), pointer(fp[ip->b]), (size_t)fp[ip->c]);
            run->effort += fp[ip->c] / BYTES_FOR_A_JUMP;
        }
        return DONE;
    case OP_NEWBLOCK:
        return new_block(run, fp[ip->b], ip->c, a);
    case OP_FREEBLOCK:
        if (is_owned(*a)) {
            Word cells = free_block(&run->arena.blocks, pointer(*a));
            run->spare += cells;
            run->freed += cells;
        }
        return DONE;
    case OP_ROOM:
        *a = is_owned(fp[ip->b])
                 ? block_room(pointer(fp[ip->b]), pointer(fp[ip->c]), (size_t)ip->d)
                 : 0;
        return DONE;
    case OP_OPEN:
    case OP_READ:
    case OP_WRITE:
    case OP_CLOSE:
    case OP_DESCRIBE:
        run->effort += fp[ip->d] / BYTES_FOR_A_JUMP;
        *a = request_file(&run->files, opcode - OP_OPEN, fp[ip->b], pointer(fp[ip->c]), fp[ip->d]);
        return run->is_interrupted ? INTERRUPTED : DONE;
    case OP_STRIPS:
    case OP_STRIPSI:
    case OP_STRIPSZ:
        run_strips(code, ip, fp, run);
        return DONE;
    default: Py_UNREACHABLE();
    }
}
