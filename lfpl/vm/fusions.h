/* Superinstructions: runs of steps that one dispatch executes, the most useful first. A step is an
 * opcode, and the operand that it takes from the last result or _ for none.
 * `python -m bench.opcodes --write` chooses them and writes this file.
 */
#define FUSIONS(X1, X2, X3, X4, X5, X6) \
    X1(MOVE,b) X1(ADD,b) X1(ADD,c) X1(SUB,b) X1(SUB,c) X1(MUL,b) X1(MUL,c) X1(DIV,b) X1(DIV,c) \
    X1(MOD,b) X1(MOD,c) X1(ADDI,b) X1(RSUBI,b) X1(MULI,b) X1(DIVI,b) X1(MODI,b) X1(DIVP,b) \
    X1(MODP,b) X1(EQ,b) X1(EQ,c) X1(NE,b) X1(NE,c) X1(LT,b) X1(LT,c) X1(LE,b) X1(LE,c) X1(LOAD,b) \
    X1(LOAD2,c) X1(STORE,a) X1(STORE,b) X1(STOREI,a) X1(OFFSET,b) X1(LINK,b) X1(LINK,c) X1(FREE,a) \
    X1(JZ,a) X1(JNZ,a) X1(JEQ,a) X1(JEQ,b) X1(JNE,a) X1(JNE,b) X1(JLT,a) X1(JLT,b) X1(JGE,a) \
    X1(JGE,b) X1(JEQI,a) X1(JNEI,a) X1(JLTI,a) X1(JGEI,a) X1(JTAG,a) X1(JNTAG,a) X1(SWITCH,a) \
    X1(SWITCHTAG,a) X1(RET,a) X2(LOAD,_, JNZ,a) X2(MOVE,_, MOVE,_) X2(LOAD,_, LOAD,_) \
    X2(LOAD,_, JZ,a) X2(MOVE,_, CALL,_) X2(STORE,_, LINK,_) X2(ADD,c, RET,a) X2(LOAD,b, JGE,a) \
    X2(LOAD,_, STORE,_) X2(JZ,_, LOAD,_) X2(NEW,_, ADDI,_) X2(LOAD,b, JEQ,a) X2(LINK,_, LOAD,_) \
    X2(MOVE,_, JNZ,a) X2(JZ,_, LOAD2,_) X2(STORE,b, STORE,_) X2(MULI,_, ADDI,b) \
    X2(MOVE,_, OFFSET,_) X3(MOVE,_, MOVE,_, JNZ,a) X2(LOAD,_, JLT,b) X3(OFFSET,b, LOAD,_, JNZ,a) \
    X3(OFFSET,_, LOAD,_, JNZ,a) X2(LOAD,b, JLT,b) X2(ADDI,_, ADDI,_) X2(MOVE,_, JNZ,_) \
    X2(STORE,b, OFFSET,_) X2(NEW,_, LOAD,_) X2(LOAD,_, ADD,c) X2(LOAD,_, JLT,a) \
    X2(STORE,b, LINK,_) X2(NEW,_, DIVP,_) X2(MOVE,_, JLT,a) X2(MODP,_, JNZ,a) X2(LOAD,_, JNTAG,a) \
    X2(LOAD,b, JLT,a) X2(LOAD2,_, CALL,_) X3(MOVE,_, MOVE,_, CALL,_) X2(LOAD,_, FREE,_) \
    X2(LOAD,b, JGE,b) X2(MOVE,b, CALL,_) X2(LOAD,_, CALL,_) X2(LOAD,b, MUL,b) X2(MOVE,_, CONST,_) \
    X2(LOAD,b, JEQ,b) X2(MOVE,_, JZ,a) X2(ADDI,b, RET,a) X2(LOAD2,_, JNZ,a) X2(ADD,b, MODI,b) \
    X2(STORE,_, STORE,b) X2(STORE,_, RET,_) X3(LINK,_, LOAD,_, JNZ,a) X3(JZ,a, LOAD,_, LOAD,_) \
    X2(MODI,b, ADDI,_) X2(JNZ,a, CONST,_) X2(ADDI,b, MODI,b) X3(ADDI,_, LOAD,_, JNZ,a) \
    X2(LOAD,b, JNE,b) X3(STORE,b, LINK,_, LOAD,_) X2(LOAD,_, JNZ,_) X2(MODI,_, JNZ,a) \
    X2(LOAD,_, LOAD2,_) X3(CONST,_, ADD,c, RET,a) X2(LOAD,_, MULI,b) X2(STORE,_, OFFSET,_) \
    X3(OFFSET,_, LOAD,_, JZ,a) X2(LOAD2,_, JZ,a) X2(LOAD,_, JZ,_) X2(JZ,_, JUMP,_) \
    X2(LOAD,_, JTAG,a) X2(CONST,_, ADDI,_) X2(ADDI,_, CALL,_) X3(STORE,_, LINK,_, JGEI,_) \
    X4(LOAD,b, JEQ,a, LOAD,_, JNZ,a) X2(ADDI,_, RET,a) X2(LOAD,_, JGE,a) X2(ADDI,b, JNZ,_) \
    X3(ADD,c, ADD,c, RET,a) X2(ADD,b, STORE,b) X5(LOAD,_, STORE,_, MOVE,_, MOVE,_, JNZ,a) \
    X2(LOAD,b, CALL,_) X2(LOAD,_, JEQ,a) X2(MUL,c, ADD,c) X2(LOAD,_, MODP,b) X2(DIVP,_, JNZ,a) \
    X2(SUB,b, LOAD,_) X2(STORE,b, RET,_) X4(LINK,_, LOAD,_, MOVE,_, MOVE,_) X2(LOAD,_, MOVE,b) \
    X3(JZ,_, LOAD2,_, CALL,_) X3(LOAD,_, LOAD,_, JNZ,_) X2(MODP,_, JEQI,a) \
    X5(LOAD,b, JGE,a, OFFSET,_, LOAD,_, JNZ,a) X2(LOAD,_, SUB,c) X2(LOAD,_, STOREI,_) \
    X2(ADDI,_, CONST,_) X2(LOAD,_, RET,a) X4(STORE,_, LINK,_, MOVE,_, JLT,a) X2(STOREI,_, LINK,_) \
    X2(ADDI,b, ADDI,_) X3(MULI,_, ADDI,b, MODP,b) X2(CONST,_, CALL,_) X3(MULI,_, ADDI,b, MODI,b) \
    X2(JEQ,_, ADDI,_) X2(ADD,c, JZ,_) X2(ADD,c, JLT,b) X2(STORE,_, MOVE,_) X2(MOD,b, RET,a) \
    X3(MOVE,_, MOVE,_, JZ,a) X2(LOAD2,_, JLT,b) X2(JNZ,_, RETI,_) X2(JNZ,_, LOAD,_) \
    X2(JZ,a, JNZ,_) X3(LINK,_, LOAD,_, JNZ,_) X2(ADDI,_, JEQI,a) X2(NEW,_, MODI,_) \
    X2(ADD,b, RET,a) X2(CONST,_, JZ,_) X3(MOVE,_, MOVE,_, JZ,_) X3(STORE,b, LOAD,_, JNZ,a) \
    X2(JNZ,a, MOVE,_) X2(JLT,a, MOVE,b) X6(NEW,_, LOAD,_, STORE,b, LINK,_, LOAD,_, JNZ,a) \
    X2(MOVE,_, JZ,_) X3(JZ,_, LOAD,_, LOAD,_) X2(ADDI,_, JNZ,a) X2(JZ,a, LOAD2,_) \
    X3(STORE,_, LINK,_, MOVE,_) X4(JZ,_, LOAD,_, LOAD,_, JLT,b) X2(JZ,_, JNZ,_) X2(LOAD2,_, JNZ,_) \
    X2(MOVE,b, JNZ,_) X2(ADD,c, ADDI,b) X2(MOVE,b, OFFSET,_) X2(STOREI,_, RET,_) \
    X2(STOREI,_, STORE,_) X4(NEW,_, DIVP,_, MODI,b, ADDI,_) X2(NEW,_, STOREI,a) \
    X3(JLT,b, LOAD,_, JNZ,a) X2(CONST,_, ADD,c) X2(NEW,_, MODP,_) X2(MOVE,b, JNZ,a) \
    X3(MOVE,_, OFFSET,_, JZ,_) X3(STORE,_, STORE,_, RET,_) X2(NEW,_, MULI,_) \
    X3(SUB,_, MOVE,_, CALL,_) X2(LOAD2,_, STORE,_) X2(STOREI,_, MOVE,_) X2(LOAD,_, ADD,b) \
    X2(ADDI,_, MULI,_) X3(STORE,b, STORE,_, LOAD,_) X3(STORE,b, STORE,_, LINK,_) \
    X4(MOVE,_, MOVE,_, MOVE,_, CALL,_) X3(LOAD,b, ADD,b, STORE,b) X2(LOAD,_, ADDI,b) \
    X3(ADDI,_, MOVE,_, JNZ,a) X2(LOAD2,_, JLT,a) X2(ADD,c, JUMP,_) X3(LOAD,_, LOAD,_, JLT,b) \
    X3(MULI,b, ADDI,b, MODI,b) X2(ADDI,_, JNZ,_) X4(ADDI,_, ADDI,_, MOVE,_, CALL,_) \
    X4(LOAD,_, ADD,c, LOAD,_, JNZ,a) X2(MOVE,_, JNTAG,a) X2(ADD,b, JZ,_) \
    X3(STORE,b, STORE,_, RET,_) X3(JZ,_, LOAD,_, JZ,a) X2(STORE,b, MOVE,_) X2(MOVE,b, JZ,a) \
    X2(MUL,c, RET,a) X2(LOAD,b, ADD,c) X2(MUL,b, RET,a) X2(LOAD,b, JNE,a) X2(ADD,c, MODI,b) \
    X4(NEW,_, ADDI,_, MOVE,b, CALL,_) X2(ADDI,_, JZ,a) X2(MULI,_, MODP,b) \
    X6(NEW,_, ADDI,_, STORE,_, LINK,_, MOVE,_, JLT,a) X2(NEW,_, STORE,a) X3(ADDI,b, ADDI,b, RET,a) \
    X3(MODI,b, LOAD,_, JNZ,a) X2(MULI,b, MODI,b) X2(ADDI,_, MOVE,b) X2(LINK,c, JNZ,_) \
    X2(MODI,_, ADDI,_) X2(LOAD2,_, SWITCHTAG,a) X3(CONST,_, MOVE,_, JNZ,a) \
    X3(MOVE,_, OFFSET,_, JNZ,_) X2(SUB,b, RET,a) X2(MUL,c, MODI,b) X2(JNTAG,_, LOAD,_) \
    X3(OFFSET,b, LOAD2,_, JNZ,a) X3(ADDI,_, JNZ,a, CONST,_) X3(ADD,c, STORE,b, OFFSET,_) \
    X3(MOVE,_, CONST,_, JZ,_) X3(MOVE,_, CONST,_, JNZ,a) X2(STORE,_, STORE,_) \
    X3(JZ,_, LOAD,_, CALL,_) X2(JNTAG,_, LOAD2,_) X2(CONST,_, ADDI,b) \
    X5(OFFSET,_, LOAD,_, JZ,a, LOAD,b, JGE,a) X2(SUB,c, RET,a) X3(JZ,_, LOAD,_, SUB,c) \
    X3(LOAD,_, JZ,a, LOAD2,c) X2(LOAD,b, JZ,a) X2(LOAD,b, MODI,b) X2(LOAD,_, MOD,b) \
    X3(JZ,_, JZ,a, LOAD,_) X2(MOD,c, RET,a) X2(ADDI,_, ADDI,b) X3(NEW,_, ADDI,_, JNZ,a) \
    X4(LOAD,_, JZ,a, LOAD,b, JNE,b) X3(MOVE,_, ADD,c, RET,a) X2(ADDI,b, MOVE,b) \
    X5(OFFSET,_, LOAD,_, JZ,a, LOAD,b, JLT,b) X3(LINK,_, LOAD,_, JZ,a) X3(MULI,_, LOAD,_, ADD,c) \
    X2(MULI,b, ADDI,b) X3(JZ,_, LOAD,_, JLT,b) X3(OFFSET,_, LOAD2,_, JZ,a) \
    X3(JZ,_, LOAD,_, ADDI,b) X5(JZ,_, LOAD,_, JZ,a, LOAD,_, LOAD,_) X2(MOVE,_, TAILCALL,_) \
    X2(MOVE,_, JUMP,_) X6(MULI,_, ADDI,b, MODP,b, STORE,_, LINK,_, JGEI,_) X2(JTAG,_, LOAD,_) \
    X2(LOAD2,_, FREE,_) X2(STORE,b, STOREI,_) X2(STOREI,a, RET,_) X4(LOAD,b, JLT,a, LOAD,_, JNZ,a) \
    X4(LOAD,b, JGE,b, LOAD,_, JNZ,a) X2(ADDI,b, MODP,b) X2(JNZ,_, RET,_) X2(JNZ,_, JNZ,_) \
    X2(MODI,b, STORE,b) X2(JZ,_, JNTAG,_) X2(SUB,b, STORE,b) X2(MOVE,_, ADDI,_) \
    X5(JZ,_, LOAD2,_, JZ,_, LOAD2,_, CALL,_) X2(OFFSET,_, LINK,c) X3(MOVE,_, CONST,_, JNZ,_) \
    X2(STOREI,_, STORE,b) X2(NEW,_, LOAD2,_) X3(MULI,_, ADDI,b, ADDI,b) \
    X3(MOVE,_, MOVE,_, JNTAG,a) X2(LOAD,_, SWITCHTAG,a) X2(LOAD2,_, LOAD2,_) X2(MODI,_, JZ,a) \
    X2(MOVE,_, JTAG,a) X3(ADDI,_, LOAD,_, JZ,a) X6(LOAD,_, MUL,c, ADD,c, LOAD,_, LOAD,_, JNZ,_) \
    X2(LOAD,b, MOD,c) X3(MOVE,b, MOVE,_, CALL,_) X2(MOVE,_, ADD,c) X2(SUB,c, MODI,b) \
    X2(MOVE,_, ADDI,b) X2(ADD,c, STORE,b) X2(ADDI,_, STORE,_) X2(JZ,a, ADDI,_) \
    X3(LOAD,_, JZ,a, LOAD,b) X2(JGE,a, MOVE,_) X2(LOAD2,_, ADD,c) X3(OFFSET,b, LOAD,_, JZ,a) \
    X2(MODP,b, ADDI,_) X2(LOAD2,_, JTAG,a) X5(STORE,b, STORE,_, LINK,_, MOVE,_, JNZ,a) \
    X2(CONST,_, JNZ,_) X2(LOAD2,_, LOAD,_) X3(LOAD2,c, MOVE,_, CALL,_) X2(LOAD,_, JGE,b) \
    X3(LOAD,_, JZ,a, NEW,_) X2(MODP,_, JLTI,a) X3(NEW,_, DIVP,_, MODI,b) \
    X5(NEW,_, ADDI,_, MULI,_, ADDI,b, MODI,b) X3(JEQ,a, LOAD,_, STORE,_) X2(LOAD,_, CONST,_) \
    X3(OFFSET,_, LOAD,_, JNZ,_) X2(ADD,c, JNZ,_) X2(LOAD2,_, MULI,b) X2(LOAD,_, JNTAG,_) \
    X5(STORE,_, LINK,_, MOVE,_, MOVE,_, JNZ,a) X4(LOAD,_, JZ,a, LOAD2,c, LOAD,_) \
    X3(ADDI,_, STORE,b, OFFSET,_) X2(MOVE,_, JTAG,_) X3(LOAD,_, STORE,b, STORE,_) \
    X5(LOAD,b, ADD,b, STORE,b, LOAD,_, JNZ,a) X3(MOVE,b, OFFSET,_, JNZ,_) \
    X3(MOVE,_, OFFSET,_, SLOT,_) X4(STORE,_, LINK,_, MOVE,_, JNZ,_) X2(SUB,c, LOAD,_) \
    X3(LINK,_, LOAD2,_, JNZ,_) X3(CONST,_, MOVE,_, CALL,_) X3(LOAD2,_, LOAD,_, CALL,_) \
    X5(JZ,_, LOAD,_, JZ,a, LOAD,b, CALL,_) X3(JTAG,_, LOAD,_, MULI,b) X2(MULI,_, MULI,b) \
    X2(ADD,c, LOAD,_) X3(JZ,_, LOAD2,_, LOAD,_) X2(LOAD,_, JNE,a) \
    X4(NEW,_, DIVP,_, ADDI,b, ADDI,_) X4(LOAD,_, JGE,a, LOAD,_, LOAD,_) X2(JTAG,_, LOAD2,_) \
    X3(JLT,a, MOVE,b, ADDI,_) X2(LOAD,_, JNE,b) X2(ADD,c, SWITCHTAG,_) \
    X3(OFFSET,_, LOAD,_, JTAG,a) X3(MODP,_, LOAD,_, JNZ,a) X2(STORE,a, STOREI,a) X2(LOAD,_, SUB,b) \
    X2(LOAD,_, MOD,c) X3(LOAD,_, LOAD,_, JGE,b) X2(MODI,_, JNZ,_) \
    X4(LOAD,_, STORE,_, STORE,b, STORE,_) X3(JNZ,_, LOAD,_, JZ,a) X2(ADDI,_, JTAG,_) \
    X3(MOVE,_, MOVE,_, JNZ,_) X2(JZ,_, MOVE,_) X4(JZ,_, LOAD,_, LOAD,_, JZ,_) \
    X4(STORE,b, LINK,_, MOVE,_, JNZ,a) X4(ADDI,_, MULI,_, ADDI,b, MODI,b) \
    X3(LOAD2,_, MOVE,_, CALL,_) X2(ADDI,_, JNTAG,a) X2(ADD,b, ADD,c) X2(STORE,a, RET,_) \
    X3(JZ,_, LOAD,_, ADD,c) X3(JZ,_, LOAD,_, JNZ,a) X4(JZ,_, LOAD2,_, LOAD,_, JZ,_) \
    X2(SUB,b, JZ,_) X2(ADDI,_, MOVE,_) X3(MOVE,_, CONST,_, CALL,_) X3(CONST,_, ADD,b, JZ,_) \
    X3(LINK,_, LOAD2,_, JNZ,a) X2(MUL,b, LOAD2,_) X2(CONST,_, JUMP,_) X3(JZ,_, NEW,_, LOAD,_) \
    X2(LOAD2,_, JZ,_) X2(DIVP,_, JZ,a) X3(OFFSET,b, LOAD,_, JTAG,a) \
    X4(JZ,a, LOAD,_, LOAD,_, JLT,b) X2(CONST,_, OFFSET,_) X5(MOVE,_, MOVE,_, JZ,a, LOAD,b, JLT,a) \
    X4(STORE,_, LINK,_, MOVE,_, JNZ,a) X5(LOAD,_, STORE,_, MOVE,_, MOVE,_, JZ,a) X2(ADD,b, JUMP,_) \
    X5(STORE,b, STORE,_, MOVE,_, OFFSET,_, JZ,_) X2(CONST,_, JZ,a) X3(LINK,_, MOVE,_, JNTAG,a) \
    X6(ADDI,_, MULI,b, ADDI,b, MODI,b, STORE,_, OFFSET,_) X4(LOAD,_, FREE,_, MOVE,b, JZ,a) \
    X2(STOREI,_, STOREI,_) X2(CONST,_, JNZ,a) X5(STORE,b, STORE,_, MOVE,_, OFFSET,_, JNZ,_) \
    X2(MODP,_, CONST,_) X2(JNZ,_, STOREI,_) X2(STOREI,a, MOVE,_) X3(MOVE,b, MOVE,_, MOVE,_) \
    X3(LOAD,_, MOVE,_, CALL,_) X4(NEW,_, ADDI,_, JNZ,a, CONST,_) X3(ADD,c, ADDI,b, JNZ,_) \
    X4(OFFSET,_, MOVE,b, OFFSET,_, JZ,_) X3(MOVE,_, MOVE,_, JTAG,a) X3(LOAD2,_, LOAD,_, JNZ,_) \
    X2(LOAD,b, JNZ,a) X4(NEW,_, MODI,_, STORE,b, OFFSET,_) X2(RSUBI,b, SWITCHTAG,_) \
    X2(LOAD,b, SUB,b) X3(MODI,_, ADDI,b, MODI,b) X5(LOAD,_, STORE,_, MOVE,_, CONST,_, JNZ,a) \
    X3(CONST,_, JLT,a, MOVE,b) X3(ADD,b, ADD,c, RET,a) X2(MOVE,b, JTAG,a) \
    X3(LOAD,_, LOAD,_, CALL,_) X3(MODI,_, LOAD,_, JNZ,a) \
    X5(LOAD,_, STORE,_, CONST,_, MOVE,_, JNZ,a) X3(ADD,c, MUL,c, RET,a) X3(ADD,b, MOVE,_, CALL,_) \
    X3(SUB,_, CONST,_, CALL,_) X2(MULI,_, MODI,b) X4(MOVE,_, MOVE,_, MOVE,_, JNZ,_) \
    X2(NEW,_, NEW,_) X2(LOAD2,_, ADDI,b) X4(MODP,b, STOREI,_, LINK,_, JGEI,_) \
    X3(MODI,_, JNZ,a, MOVE,_) X2(ADDI,b, MOVE,_) X3(JNZ,_, MODI,_, JNZ,a) X2(ADDI,_, MODP,b) \
    X3(LOAD,_, SUB,c, LOAD,_) X2(ADD,_, JNZ,_) X5(JZ,_, JZ,a, LOAD,_, LOAD,_, JLT,b) \
    X4(JZ,_, LOAD,_, JZ,_, LOAD,_) X2(LOAD,b, JTAG,a) X2(JNZ,_, LOAD2,_) \
    X3(ADDI,b, MOVE,_, CALL,_) X2(JZ,a, JZ,_) X3(LOAD,_, LOAD,_, JZ,a) X3(LINK,_, LOAD,_, JZ,_) \
    X5(LOAD,b, JNE,a, OFFSET,_, LOAD,_, JZ,a) X3(JZ,_, LOAD2,_, JNZ,_) X3(NEW,_, JZ,_, LOAD,_) \
    X3(STORE,_, STORE,b, STORE,_) X2(ADDI,_, MODP,_) X2(MULI,_, MOVE,_) X2(MODP,b, RET,a) \
    X3(OFFSET,_, LOAD,_, JNTAG,a) X3(JNE,b, LOAD,_, JNZ,a) \
    X6(JZ,_, LOAD,_, JZ,a, LOAD,_, LOAD,_, JLT,b) X3(ADD,_, MOVE,_, CALL,_) \
    X3(MULI,_, ADDI,b, MULI,b) X4(NEW,_, LOAD,_, STORE,b, LINK,_) X3(MOVE,_, CONST,_, JNTAG,_) \
    X3(OFFSET,b, LOAD,_, JNTAG,a) X2(MOVE,b, ADDI,_) X2(LOAD2,_, JNTAG,a) \
    X3(ADDI,_, JNZ,a, MOVE,_) X3(MOVE,_, OFFSET,_, JTAG,_) X3(ADDI,_, LOAD,_, JTAG,a) \
    X2(JZ,_, RETI,_) X4(MOVE,_, CONST,_, MOVE,_, CALL,_) \
    X5(LOAD2,_, STORE,_, MOVE,_, MOVE,_, JNZ,a) X2(LOAD,_, MUL,b) X2(LINK,_, JNZ,_) \
    X2(MODI,_, JTAG,a) X3(LOAD,_, LOAD,_, STORE,_) X4(STORE,b, MOVE,_, OFFSET,_, JZ,_) \
    X2(RSUBI,b, RET,a) X2(STOREI,_, RETI,_) X3(MOVE,_, MOD,c, RET,a) \
    X6(MULI,_, LOAD,_, ADD,c, MODI,b, LOAD,_, JNZ,a) \
    X6(JZ,_, LOAD2,_, LOAD,_, JZ,a, LOAD2,c, LOAD,_) X4(LOAD,b, JLT,b, LOAD,_, JNZ,a) \
    X2(ADDI,_, MODI,b) X3(ADD,c, SUB,b, RET,a) X5(LOAD,b, ADD,c, STORE,b, LOAD,_, JNZ,a) \
    X2(JNZ,a, LOAD2,c) X2(MOVE,b, JTAG,_) X3(MOVE,_, MOVE,_, JNTAG,_) X3(JZ,_, LOAD,_, LOAD2,_) \
    X2(MOVE,b, JZ,_) X5(LOAD,_, STOREI,_, MOVE,_, MOVE,_, JZ,a) X3(MULI,b, ADDI,b, ADDI,b) \
    X2(MULI,_, CONST,_) X3(ADDI,b, LOAD,_, JNZ,a) X2(MODI,b, RET,a) X3(MULI,_, LOAD,_, JNZ,a) \
    X3(JZ,_, LOAD2,_, ADDI,b) X3(LOAD,_, JLT,b, MOVE,_) X2(LOAD,_, JEQ,b) X2(MODI,b, MULI,b) \
    X3(ADD,c, MOD,b, RET,a) X3(JNTAG,_, LOAD,_, SUB,c) X3(ADD,c, MOVE,_, JNZ,a)
