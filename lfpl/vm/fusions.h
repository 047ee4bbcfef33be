/* Superinstructions: runs of steps that one dispatch executes, the most useful first. A step is an
 * opcode, and the operand that it takes from the last result or _ for none.
 * `python -m bench.opcodes --write` chooses them and writes this file.
 */
#define FUSIONS(X1, X2, X3, X4, X5, X6) \
    X1(MOVE,b) X1(ADD,b) X1(ADD,c) X1(SUB,b) X1(SUB,c) X1(MUL,b) X1(MUL,c) X1(DIV,b) X1(DIV,c) \
    X1(MOD,b) X1(MOD,c) X1(ADDI,b) X1(RSUBI,b) X1(MULI,b) X1(DIVI,b) X1(MODI,b) X1(DIVP,b) \
    X1(MODP,b) X1(EQ,b) X1(EQ,c) X1(NE,b) X1(NE,c) X1(LT,b) X1(LT,c) X1(LE,b) X1(LE,c) X1(LOAD,b) \
    X1(LOAD2,c) X1(STORE,a) X1(STORE,b) X1(STOREI,a) X1(OFFSET,b) X1(LINK,b) X1(LINK,c) X1(FREE,a) \
    X1(LEND,b) X1(INHERIT,b) X1(INHERIT,c) X1(UNMARK,b) X1(JZ,a) X1(JNZ,a) X1(JEQ,a) X1(JEQ,b) \
    X1(JNE,a) X1(JNE,b) X1(JLT,a) X1(JLT,b) X1(JGE,a) X1(JGE,b) X1(JEQI,a) X1(JNEI,a) X1(JLTI,a) \
    X1(JGEI,a) X1(JTAG,a) X1(JNTAG,a) X1(SWITCH,a) X1(SWITCHTAG,a) X1(RET,a) X1(STASH,a) \
    X1(STASH,b) X1(STASHED,b) X1(WADD,b) X1(WADD,c) X1(WSUB,b) X1(WSUB,c) X1(WMUL,b) X1(WMUL,c) \
    X1(WADDI,b) X1(WMULI,b) X1(AND,b) X1(AND,c) X1(OR,b) X1(OR,c) X1(XOR,b) X1(XOR,c) X1(ANDI,b) \
    X1(ORI,b) X1(XORI,b) X1(SHL,b) X1(SHL,c) X1(SHR,b) X1(SHR,c) X1(SAR,b) X1(SAR,c) X1(SHLI,b) \
    X1(SHRI,b) X1(SARI,b) X1(EXTEND,b) X1(MIN,b) X1(MIN,c) X1(MAX,b) X1(MAX,c) X1(UFITS,a) \
    X1(SFITS,a) X1(FADD,b) X1(FADD,c) X1(FSUB,b) X1(FSUB,c) X1(FMUL,b) X1(FMUL,c) X1(FDIV,b) \
    X1(FDIV,c) X1(FNEG,b) X1(FSQRT,b) X1(FMIN,b) X1(FMIN,c) X1(FMAX,b) X1(FMAX,c) X1(JFLT,a) \
    X1(JFLT,b) X1(JFNLT,a) X1(JFNLT,b) X1(JFLE,a) X1(JFLE,b) X1(JFNLE,a) X1(JFNLE,b) X1(SADD,b) \
    X1(SADD,c) X1(SSUB,b) X1(SSUB,c) X1(SMUL,b) X1(SMUL,c) X1(SDIV,b) X1(SDIV,c) X1(STOF,b) \
    X1(FTOS,b) X1(ITOF,b) X1(FTOI,b) X1(FSTORE,b) X1(GETU8,b) X1(GETI8,b) X1(GETU16,b) \
    X1(GETI16,b) X1(GETU32,b) X1(GETI32,b) X1(GET64,b) X1(GETF64,b) X1(INDEXU8,b) X1(INDEXI8,b) \
    X1(INDEXU16,b) X1(INDEXI16,b) X1(INDEXU32,b) X1(INDEXI32,b) X1(INDEX64,b) X1(INDEXF64,b) \
    X1(PUT8,a) X1(PUT16,a) X1(PUT32,a) X1(PUT64,a) X1(PUTF64,a) X1(ASSIGN8,a) X1(ASSIGN16,a) \
    X1(ASSIGN32,a) X1(ASSIGN64,a) X1(ASSIGNF64,a) X2(LOAD,_, JNZ,a) X2(MOVE,_, MOVE,_) \
    X2(LOAD,_, LOAD,_) X2(LOAD,_, JZ,a) X2(MOVE,_, CALL,_) X2(STORE,_, LINK,_) X2(ADD,c, RET,a) \
    X2(LOAD,b, JGE,a) X2(JZ,_, LOAD,_) X2(LOAD,_, STORE,_) X2(LOAD,b, JEQ,a) X2(NEW,_, ADDI,_) \
    X2(JZ,_, LOAD2,_) X2(STORE,b, LINK,_) X2(MOVE,_, JNZ,a) X2(STORE,b, STORE,_) \
    X2(MULI,_, ADDI,b) X3(MOVE,_, MOVE,_, JNZ,a) X2(ADDI,_, ADDI,_) X2(LOAD,_, ADD,c) \
    X2(MOVE,_, OFFSET,_) X3(OFFSET,b, LOAD,_, JNZ,a) X2(LOAD,b, JLT,b) X2(LOAD,_, JLT,b) \
    X2(STORE,b, OFFSET,_) X2(MOVE,_, JNZ,_) X3(OFFSET,_, LOAD,_, JNZ,a) X2(LINK,_, LOAD,_) \
    X2(JZ,a, LOAD,b) X2(MOD,_, JNZ,a) X2(NEW,_, LOAD,_) X2(MOVE,_, CONST,_) X2(NEW,_, DIVP,_) \
    X2(LOAD,_, FREE,_) X2(MUL,b, JGE,b) X2(MOVE,_, JLT,a) X2(LOAD,_, JLT,a) X2(MOD,c, JNZ,a) \
    X2(LOAD2,_, JNZ,a) X2(MODP,_, JNZ,a) X2(LOAD,_, LOAD2,_) X2(DIVI,_, STORE,_) \
    X2(LOAD2,_, CALL,_) X2(ADDI,_, JLTI,a) X3(MOVE,_, MOVE,_, CALL,_) X2(MOVE,b, CALL,_) \
    X2(LOAD,_, JZ,_) X2(STORE,_, STORE,b) X2(LOAD,_, JNTAG,a) X2(DIVP,_, ADDI,_) \
    X3(OFFSET,_, LOAD,_, JZ,a) X2(MUL,_, MOD,b) X2(ADDI,_, JNZ,a) X2(MOVE,_, JZ,a) \
    X2(ADDI,b, RET,a) X2(MODI,b, ADDI,_) X2(LOAD,b, JGE,b) X3(ADDI,_, LOAD,_, JNZ,a) \
    X2(ADD,b, MODI,b) X3(JZ,a, LOAD,_, LOAD,_) X2(LOAD,_, JGE,a) X2(LOAD,_, JNZ,_) \
    X2(CONST,_, EQ,c) X3(CONST,_, ADD,c, RET,a) X2(LOAD2,_, JZ,a) X2(LOAD,_, SWITCH,a) \
    X2(ADDI,b, MODI,b) X2(LOAD,b, MUL,b) X2(LOAD,b, ADD,b) X2(LOAD,b, JNE,b) \
    X5(LOAD,_, STORE,_, MOVE,_, MOVE,_, JNZ,a) X2(LOAD,b, JEQ,b) X2(LOAD,_, MUL,c) \
    X2(LOAD,_, JTAG,a) X3(MOVE,_, MOVE,_, JNZ,_) X2(JTAG,_, LOAD,_) X2(LOAD2,_, SWITCHTAG,a) \
    X3(STORE,b, LINK,_, LOAD,_) X2(JEQ,_, ADDI,_) X2(ADDI,_, CALL,_) X2(DIVP,_, JNZ,a) \
    X2(ADDI,b, CALL,_) X3(STORE,b, LOAD,_, JNZ,a) X4(LOAD,b, JEQ,a, LOAD,_, JNZ,a) \
    X2(ADDI,_, CONST,_) X2(LOAD,_, JLTI,_) X3(MOVE,b, MOVE,_, CALL,_) X2(ADDI,b, JNZ,_) \
    X2(MODI,_, JNZ,a) X2(STORE,b, RET,_) X3(LOAD,_, LOAD,_, JNZ,_) X3(ADD,c, ADD,c, RET,a) \
    X3(JZ,_, LOAD2,_, CALL,_) X2(CONST,_, CALL,_) X2(STORE,_, MOVE,_) X3(STORE,_, LINK,_, JGEI,_) \
    X2(JNZ,_, LOAD,_) X2(CONST,_, ADD,c) X2(MOVE,b, MOVE,_) X2(ADDI,b, JLT,a) X2(UNMARK,_, JNZ,a) \
    X2(LOAD,_, DIVI,b) X2(LOAD2,_, STORE,_) X2(LOAD,b, JLT,a) X2(JEQ,_, MAX,b) \
    X6(NEW,_, ADDI,_, STORE,_, LINK,_, MOVE,_, JLT,a) X2(ADDI,_, JEQI,_) X2(LOAD,_, JGE,b) \
    X2(MOVE,_, JNTAG,a) X2(LOAD,_, MULI,b) X2(MAX,c, ADDI,b) X2(MODP,_, JEQI,a) \
    X2(STORE,_, OFFSET,_) X2(JLTI,_, LOAD,_) X3(MULI,_, ADDI,b, MODI,b) X2(MODP,_, JNEI,a) \
    X2(LOAD,b, JNE,a) X3(STORE,b, STORE,_, RET,_) X2(STOREI,_, RET,_) X2(LOAD,_, SWITCHTAG,a) \
    X2(ADDI,_, RET,a) X2(JNZ,_, LOAD2,_) X2(JNZ,_, RETI,_) \
    X5(LOAD,b, JGE,a, OFFSET,_, LOAD,_, JNZ,a) X6(NEW,_, LOAD,_, STORE,b, LINK,_, LOAD,_, JNZ,a) \
    X2(JZ,a, JNZ,_) X2(STORE,_, RET,_) X3(MULI,_, ADDI,b, MODP,b) \
    X4(NEW,_, DIVP,_, MODI,b, ADDI,_) X2(MOVE,_, JTAG,a) X2(STOREI,_, LINK,_) X2(CONST,_, JNZ,_) \
    X3(JZ,_, MOVE,_, CALL,_) X2(MAX,b, JNZ,_) X3(LINK,_, LOAD,_, MOVE,_) X2(LOAD,b, MULI,b) \
    X3(LINK,_, LOAD,_, JNZ,_) X3(LINK,_, LOAD,_, JNZ,a) X2(CONST,_, JZ,_) X2(JNTAG,_, LOAD,_) \
    X2(ADDI,_, JZ,a) X2(MOVE,b, OFFSET,_) X2(ADDI,_, MOVE,_) X2(ADD,c, MAX,b) X2(MODP,_, JZ,a) \
    X2(ADD,b, RET,a) X2(NEW,_, STOREI,a) X3(ADDI,_, JNZ,a, CONST,_) X2(NEW,_, MODI,_) \
    X2(ADDI,b, ADDI,b) X2(ADD,_, MOD,b) X2(LOAD,b, MODP,b) X2(UNMARK,_, JZ,a) X2(LOAD,b, ADD,c) \
    X2(SUB,_, JNZ,a) X2(MOVE,b, JNZ,a) X2(JZ,_, JNZ,_) X3(LOAD,_, MUL,c, ADD,c) X2(MOVE,_, JZ,_) \
    X3(STORE,b, STORE,_, LINK,_) X2(STORE,b, MOVE,_) X2(ADD,c, MODI,b) X2(ADDI,b, MODP,b) \
    X2(NEW,_, STORE,a) X2(LOAD2,_, JLT,b) X3(STORE,_, LINK,_, MOVE,_) X2(SUB,c, RET,a) \
    X2(ADD,c, JUMP,_) X2(ADDI,_, MULI,b) X3(LOAD,_, LOAD,_, JLT,b) X4(LOAD,b, JEQ,a, LOAD,_, JZ,a) \
    X2(STOREI,_, STORE,_) X4(LOAD,_, ADD,c, LOAD,_, JNZ,a) X2(ADDI,_, OFFSET,_) X2(LOAD,_, MODP,b) \
    X2(LOAD2,_, JTAG,a) X2(LOAD2,c, SWITCHTAG,a) X2(STOREI,_, MOVE,_) X2(MUL,_, JNZ,a) \
    X3(JLT,b, LOAD,_, JNZ,a) X2(MUL,c, JNZ,a) X3(MULI,_, LOAD,_, ADD,c) \
    X4(JZ,_, LOAD,_, LOAD,_, JLT,b) X2(LOAD2,_, MOVE,_) X3(MOVE,_, OFFSET,_, JZ,_) \
    X2(MOVE,_, ADD,c) X2(MOVE,_, RET,_) X3(JZ,a, LOAD,b, CALL,_) X4(JZ,a, LOAD,_, LOAD,_, JLT,b) \
    X4(ADDI,_, ADDI,_, MOVE,_, CALL,_) X3(ADD,c, STORE,b, OFFSET,_) X2(LOAD,_, STOREI,_) \
    X2(MOD,c, RET,a) X2(LOAD,b, ADDI,b) X2(LOAD,_, CALL,_) X3(JZ,_, LOAD,_, SUB,c) \
    X3(MOVE,_, ADD,c, RET,a) X2(LINK,c, JNZ,_) X2(ADD,b, JNTAG,a) X2(ADD,b, JNZ,a) \
    X2(MOD,b, JNZ,a) X2(MUL,c, JZ,a) X2(LOAD,_, ADDI,b) X2(MOD,b, RET,a) X3(JZ,a, LOAD,b, JLT,a) \
    X4(NEW,_, ADDI,_, MOVE,b, CALL,_) X3(STORE,b, STORE,_, LOAD,_) X2(LOAD,b, SWITCHTAG,_) \
    X3(ADDI,_, MOVE,_, JNZ,a) X2(ADD,_, JZ,a) X3(ADDI,b, ADDI,b, RET,a) X2(ADDI,b, ADDI,_) \
    X2(MOVE,b, RET,a) X3(STORE,_, STORE,b, RET,_) X2(ADDI,b, JZ,_) X2(MOVE,_, EQ,c) \
    X2(NEW,_, MODP,_) X2(MUL,b, JLT,b) X3(MOVE,_, OFFSET,_, JNZ,_) X3(JZ,_, LOAD,_, JLT,b) \
    X2(LOAD2,_, LOAD,_) X2(CONST,_, ADDI,_) X2(ADD,b, JGE,b) X2(ADDI,_, MOD,b) \
    X3(MOVE,_, CONST,_, JNZ,a) X3(LOAD,_, LOAD,_, JGE,a) X2(JZ,_, JZ,_) X2(STORE,_, JGE,_) \
    X5(OFFSET,_, LOAD,_, JZ,a, LOAD,b, JGE,a) X2(MULI,_, JLTI,a) X2(LINK,_, LOAD2,_) \
    X3(MODI,b, LOAD,_, JNZ,a) X2(ADDI,_, STORE,_) X2(MUL,b, RET,a) X2(MUL,c, RET,a) \
    X3(JZ,_, LOAD,_, LOAD,_) X4(JZ,_, LOAD,_, JZ,_, LOAD,_) X2(JGE,_, STORE,b) X2(LOAD,b, SUB,c) \
    X2(STOREI,a, RET,_) X2(JGE,_, STORE,_) X3(NEW,_, ADDI,_, JNZ,a) X2(JZ,a, LOAD2,_) \
    X2(MOVE,_, JGE,b) X2(ADD,c, JLT,b) X3(MOVE,_, CONST,_, JNZ,_) X2(MUL,c, MODI,b) \
    X2(LOAD2,_, FREE,_) X3(LOAD2,_, MAX,b, JNZ,_) X3(LOAD,_, FREE,_, MOVE,b) \
    X3(JZ,_, LOAD,_, JGE,b) X4(LOAD,_, JZ,a, LOAD,b, JNE,b) X3(LOAD,b, JGE,a, OFFSET,_) \
    X2(NEW,_, MULI,_) X2(ADD,b, JZ,_) X2(ADDI,_, MULI,_) X3(JZ,a, LOAD,_, LOAD2,_) \
    X2(CONST,_, JNZ,a) X2(JLT,a, STORE,_) X2(MODI,_, JNEI,_) \
    X5(JZ,_, LOAD,_, JZ,a, LOAD,_, LOAD,_) X2(LOAD2,_, LOAD2,_) \
    X5(JZ,_, LOAD,_, LOAD,_, MUL,c, ADD,c) X2(JGE,_, MAX,b) \
    X5(OFFSET,_, LOAD,_, JZ,a, LOAD,b, JLT,b) X2(ADD,c, ADDI,b) X2(DIVP,_, MODP,_) \
    X2(LOAD,_, ADD,b) X2(JNZ,_, JNZ,_) X2(ADD,b, ADDI,b) X4(JZ,_, LOAD,_, LOAD,_, JGE,a) \
    X3(CONST,_, ADD,c, JZ,_) X2(MODI,_, RET,a) X2(MODP,_, RET,a) X2(MUL,c, MULI,b) \
    X2(OFFSET,_, LINK,c) X3(MOVE,_, MOVE,_, JNTAG,a) X2(RSUBI,_, JNE,a) X2(LOAD,b, SUB,b) \
    X3(MOVE,_, MOVE,_, JZ,a) X3(ADDI,b, MOVE,_, MOVE,_) X4(JZ,_, LOAD,_, LOAD,_, FREE,_) \
    X2(JTAG,_, LOAD2,_) X2(ADDI,b, MULI,b) X2(SUB,b, STORE,b) X2(CONST,_, OFFSET,_) \
    X2(MODI,b, MODI,b) X2(STORE,_, STORE,_) X3(CONST,_, MOVE,_, JNZ,a) X3(STORE,_, LINK,_, JEQI,_) \
    X3(JZ,_, LOAD,_, JGE,a) X5(STORE,_, LINK,_, MOVE,_, MOVE,_, JNZ,a) \
    X4(STORE,_, LINK,_, MOVE,_, JNZ,_) X2(SUB,b, RET,a) X5(NEW,_, ADDI,_, MULI,_, ADDI,b, MODI,b) \
    X2(STORE,b, STOREI,_) X2(LOAD,b, MOD,b) X2(MODP,_, JGEI,a) X3(MULI,_, ADDI,b, ADDI,b) \
    X3(JZ,a, LOAD,b, JZ,a) X3(ADDI,_, LOAD,_, JZ,a) X5(LOAD,b, ADD,b, STORE,b, LOAD,_, JNZ,a) \
    X2(ADD,c, STORE,b) X2(LOAD2,_, ADD,c) X3(OFFSET,_, LOAD,_, JNTAG,a) X2(MULI,_, JNZ,a) \
    X6(MULI,_, ADDI,b, MODP,b, STORE,_, LINK,_, JGEI,_) X3(JZ,_, LOAD,_, CALL,_) \
    X5(JZ,_, LOAD2,_, JZ,_, LOAD2,_, CALL,_) X2(SUB,_, JNZ,_) X2(JZ,_, JLTI,_) \
    X3(OFFSET,b, LOAD,_, JNTAG,a) X5(STORE,b, STORE,_, LINK,_, MOVE,_, JNZ,a) X2(JLTI,_, ADD,_) \
    X2(MULI,_, ADDI,_) X4(LOAD,_, FREE,_, MOVE,b, JNZ,a) X2(CONST,_, MAX,c) \
    X3(LINK,_, LOAD,_, JZ,_) X2(CONST,_, MOVE,_) X2(LOAD,_, JTAG,_) X3(MOVE,_, OFFSET,_, JTAG,_) \
    X2(MODP,_, ADDI,_) X5(JZ,_, LOAD,_, JZ,a, LOAD,b, CALL,_) X2(LOAD,b, MODI,b) \
    X2(MOVE,_, SWITCHTAG,_) X4(STORE,b, LINK,_, LOAD2,_, MOVE,_) X2(LOAD,b, CALL,_) \
    X3(LOAD,_, JZ,a, NEW,_) X2(MULI,b, MODI,b) X4(JZ,_, MOVE,_, MOVE,_, CALL,_) \
    X3(ADDI,_, JZ,a, CONST,_) X3(OFFSET,b, LOAD,_, JTAG,a) X3(MOVE,b, OFFSET,_, JNZ,_) \
    X5(MOVE,_, MOVE,_, JZ,a, LOAD,b, JLT,a) X3(MOVE,_, CONST,_, CALL,_) X2(CONST,_, STORE,b) \
    X3(OFFSET,b, LOAD2,_, JZ,a) X4(LOAD,b, JLT,a, LOAD,_, JNZ,a) X2(MUL,_, MOD,c) X2(ADD,_, JNZ,_) \
    X4(ADDI,b, MODI,b, STORE,_, OFFSET,_) X3(LINK,_, MOVE,_, JNTAG,a) X2(JGE,_, ADDI,_) \
    X2(MULI,_, JZ,a) X4(JZ,_, LOAD2,_, JZ,_, LOAD2,_) X2(JEQ,_, MODP,_) X2(LOAD,_, MAX,b) \
    X3(ADDI,_, STORE,b, OFFSET,_) X4(JZ,_, LOAD,_, LOAD,_, JZ,_) X2(LOAD,b, MOD,c) \
    X3(ADDI,_, JNZ,a, MOVE,_) X3(LOAD,_, STORE,b, STORE,_) X2(LINK,_, JNZ,_) \
    X3(ADDI,_, MOVE,b, MOVE,_) X2(CONST,_, MOD,c) X2(MULI,_, MODP,b) X2(MULI,b, MODP,b) \
    X2(LOAD,b, SWITCHTAG,a) X2(STOREI,a, MOVE,_) X2(LOAD2,_, SWITCH,a) X2(STOREI,_, STOREI,_) \
    X2(MODI,b, MULI,_) X2(MUL,_, SUB,c) X2(JNE,_, ADDI,_) X4(JZ,_, LOAD2,_, LOAD,_, JZ,_) \
    X3(ADDI,_, ADDI,b, MODP,b) X3(MOVE,_, MOVE,_, JTAG,_) X4(NEW,_, MODI,_, STORE,b, OFFSET,_) \
    X3(LINK,_, LOAD2,_, JNZ,a) X2(LOAD,b, RSUBI,b) X2(JZ,a, JZ,_) \
    X5(LOAD,_, STORE,_, STORE,_, LINK,_, MOVE,_) X3(NEW,_, STORE,a, STORE,a) X2(LOAD,_, JNTAG,_) \
    X2(MULI,_, LOAD,_) X2(MOVE,_, ADDI,_) X2(JNZ,_, RET,_) X2(MODI,_, JGEI,a) \
    X3(STORE,_, LINK,_, JLTI,_) X2(CONST,_, JUMP,_) X2(LOAD,_, MOD,c) X3(OFFSET,b, LOAD,_, JZ,a) \
    X2(ADDI,_, JNTAG,a) X3(LOAD,_, LOAD,_, STORE,_) X2(MODP,_, MODI,_) X2(ADDI,_, JTAG,a) \
    X2(JZ,_, JTAG,_) X2(STORE,a, MOVE,_) X2(STORE,a, STOREI,a) X2(JTAG,_, JNZ,_) X2(LOAD,_, MOD,b) \
    X2(MOVE,b, CONST,_) X2(MODI,b, RET,a) X2(MULI,b, ADDI,b) X2(STOREI,_, JZ,_) \
    X3(JZ,_, LOAD2,_, JNZ,_) X3(CONST,_, MOVE,_, CALL,_) X2(MULI,_, JLTI,_) \
    X5(NEW,_, DIVP,_, ADDI,b, ADDI,_, MULI,_) X3(ADD,c, ADDI,b, JNZ,_) X2(LOAD2,_, JNZ,_) \
    X3(MOVE,_, OFFSET,_, SLOT,_) X2(JLT,_, MAX,b) X4(MOVE,_, OFFSET,_, LOAD,_, JZ,a) \
    X2(MODI,_, JLTI,_) X2(MODP,_, JGEI,_) X2(MULI,_, JEQI,_) X2(JNTAG,_, JNZ,_) X2(NEW,_, NEW,_) \
    X3(JNZ,a, LOAD,_, LOAD,_) X2(CONST,_, MUL,c) X5(STORE,b, STORE,_, MOVE,_, OFFSET,_, JZ,_) \
    X3(CONST,_, MOVE,_, JZ,a) X2(CONST,_, MUL,b) X2(MODI,_, JEQI,a) X2(ADD,_, ADD,c) \
    X2(DIVP,_, JNTAG,a) X2(SUB,_, MOD,b) X4(STORE,b, LINK,_, MOVE,_, JNZ,a) X2(JNTAG,_, LOAD2,_) \
    X3(JTAG,_, LOAD,_, MULI,b) X5(STORE,b, STORE,_, MOVE,_, OFFSET,_, JNZ,_) X2(JLT,_, MODI,_) \
    X3(OFFSET,_, LOAD2,_, JZ,a) X3(MOVE,_, CONST,_, JZ,_) X3(STORE,b, LOAD,_, JZ,a) \
    X3(JZ,_, LOAD,_, JNTAG,a) X2(RSUBI,_, JGE,a) X2(MODI,_, JZ,a) \
    X5(LOAD2,_, STORE,_, MOVE,_, MOVE,_, JNZ,a) X3(STORE,_, STORE,b, STORE,_) X2(CONST,_, JTAG,_) \
    X5(JZ,_, JZ,a, LOAD,_, LOAD,_, JLT,b) X4(LOAD,_, STORE,_, STORE,b, STORE,_) X2(JZ,_, RETI,_) \
    X4(NEW,_, ADDI,_, JNZ,a, CONST,_) X2(JZ,_, ADDI,b) X4(OFFSET,_, MOVE,b, OFFSET,_, JZ,_) \
    X4(ADDI,_, MULI,_, ADDI,b, MODI,b) X3(OFFSET,b, LOAD2,_, JNZ,a) X3(STORE,_, STORE,_, RET,_) \
    X2(STORE,_, RETI,_) X2(STORE,b, RETI,_) X3(MOVE,_, ADD,c, JZ,_) X2(JLT,_, STORE,b) \
    X2(MODI,b, JNZ,_) X2(MODP,b, JNZ,_) X6(MULI,_, LOAD,_, ADD,c, MODI,b, LOAD,_, JNZ,a) \
    X4(MOVE,_, MOVE,_, MOVE,_, JNZ,_) X2(CONST,_, MODI,_) X2(GET64,_, GET64,_) X2(PUT64,a, NEXT,_) \
    X2(PUTF64,a, NEXT,_) X2(PUT64,a, ADDI,_) X2(ADD,_, GETF64,b) X2(MODI,_, ITOF,b) \
    X2(FMUL,_, FADD,c) X2(CONST,_, CONST,_) X2(GETU8,_, XOR,c) X2(FMUL,b, FADD,b) \
    X2(SMUL,c, SADD,c) X2(PUT8,a, NEXT,_) X2(PUT64,a, NEXTI,_) X2(PUT32,a, NEXTI,_) \
    X2(WADD,c, NEXTI,_) X2(MODI,b, ADDI,b) X2(FLOAD,_, FLOAD,_) X2(PUT64,a, PUT64,_) \
    X2(MULI,b, ADD,c) X2(GETU8,b, NEXTI,_) X2(ADDI,_, JNZ,_) X2(PUT32,a, NEXT,_) \
    X2(GETF64,_, FMUL,_) X2(GET64,_, JGE,b) X2(GET64,b, JLT,a) X2(ANDI,b, NEXTI,_) \
    X2(FADD,c, NEXTI,_) X2(ADDI,_, AND,c) X2(GET64,b, ADD,b) X2(FADD,b, NEXTI,_) \
    X2(GET64,_, INDEX64,_) X2(ADD,_, JLT,a) X2(WMULI,_, GETU8,_) X2(DIVP,_, GETI16,_) \
    X2(FSUB,_, FMUL,b) X2(MUL,_, DIVI,b) X2(INDEXF64,_, FMUL,c) X2(ELEMENT,_, LOAD2,c) \
    X2(GETU8,b, GETU8,_) X2(GET64,b, JGE,b) X2(GET64,b, ADDI,_) X2(ADDI,_, JLT,a) \
    X2(PUT64,a, MOVE,_) X2(PUT8,_, ADD,b) X2(ADD,_, SARI,b) X2(FLOAD,_, FSTORE,_) \
    X2(XOR,c, SHLI,b) X2(GETU8,_, JGEI,a) X2(ANDI,b, WADDI,b) X2(MAX,b, MAX,b) X2(XOR,c, SHRI,b) \
    X2(GETU8,b, PUT8,a) X2(WADDI,_, ADDI,_) X2(MUL,_, MODI,b) X2(PUTF64,a, GETF64,_) \
    X2(GETU32,_, SMUL,c) X2(DIVI,_, NEXTI,_) X2(GET64,_, MUL,b) X2(CONST,_, JLT,a) \
    X3(PUT64,a, ADDI,_, NEXTI,_) X2(INDEX64,b, ADDI,b) X2(JEQI,a, NEXTI,_) X2(ADD,_, GETU32,b) \
    X2(SUB,_, INDEX64,b) X2(INDEX64,b, JNE,a) X2(FMUL,_, FSUB,c) X2(ASSIGN64,a, NEXT,_) \
    X2(FMUL,b, FADD,c) X2(PUTF64,a, NEXTI,_) X2(ANDI,b, SHRI,b) X2(ADD,c, NEXT,_) \
    X2(INDEX64,_, ADDI,_) X2(FSUB,c, NEXT,_) X2(ADD,c, MIN,b) X2(GETU8,_, SHRI,b) \
    X2(ASSIGNF64,a, NEXT,_) X2(GETU8,_, JEQ,b) X2(ANDI,b, GETU32,b) X2(JFLT,a, NEXTI,_) \
    X2(ANDI,_, JNZ,a) X2(GETF64,b, FADD,c) X2(FSUB,_, FMUL,c) X2(ANDI,_, SHR,c) X2(ANDI,_, SHLI,b) \
    X2(MOVE,_, JLTI,a) X2(XOR,c, NEXTI,_) X2(ANDI,b, SHRI,_) X2(ADD,_, MODI,b) X2(MOVE,_, JLT,b) \
    X2(WADD,c, ANDI,b) X4(MODI,_, ITOF,b, FMUL,b, FADD,b) X2(ADD,c, SARI,b) X2(WADD,_, ANDI,b) \
    X3(GETU8,_, ADD,c, MODI,b) X2(PUT8,a, ADDI,_) X2(FSUB,_, FADD,b) X2(GETU8,_, ANDI,b) \
    X2(ADD,_, GET64,b) X2(PUT64,a, MOVE,b) X2(GETU8,b, GETU32,_) X2(SHLI,_, ANDI,b) \
    X2(ANDI,b, ANDI,_) X2(ELEMENT,_, FLOAD,_) X2(GETU8,_, JEQI,a) X2(ANDI,b, JNZ,a) \
    X2(MULI,b, NEXT,_) X3(GET64,_, GET64,_, JLT,b) X2(ASSIGN8,a, ADDI,_) X2(XORI,b, NEXTI,_) \
    X3(GETF64,_, ELEMENT,_, LOAD2,c) X3(ELEMENT,_, FLOAD,_, FLOAD,_) X2(GET64,b, JGE,a) \
    X2(FSUB,c, NEXTI,_) X2(FADD,b, FDIV,b) X2(PUT8,a, NEXTI,_) X2(XOR,c, SHRI,_) \
    X6(MUL,_, DIVI,b, MODI,b, ADDI,b, PUT8,a, NEXT,_) X2(SHL,_, XOR,c) X3(ADDI,_, MOVE,_, JLTI,_) \
    X2(MULI,_, MODI,b) X3(MAX,b, PUT64,a, NEXT,_) X2(CONST,_, JLTI,a) X2(INDEXF64,_, FSUB,b) \
    X2(INDEX64,_, ADD,_) X2(SUB,_, UFITS,a) X3(GET64,_, GET64,_, JLT,a) X2(PUT64,_, NEXTI,_) \
    X2(ADD,_, ADDI,b) X2(FADD,c, FMUL,c) X3(ADD,b, MODI,b, PUT64,a) X2(WADD,c, NEXT,_) \
    X2(GET64,_, XOR,c) X2(SARI,b, GET64,b) X2(FSUB,b, FMUL,_) X3(FADD,b, PUTF64,a, NEXT,_) \
    X2(GET64,_, GETU8,_) X2(FADD,c, JFLT,a) X2(ADD,_, INDEXF64,b) X2(ASSIGN8,a, NEXT,_) \
    X2(GET64,_, JLT,b) X2(GETU16,_, SARI,b) X2(WADD,c, SHRI,b) X2(JEQI,_, JLTI,_) \
    X2(ADDI,_, GETU8,b) X2(ADD,c, GET64,_) X3(GETU8,b, GETU8,_, JNE,b) X2(GET64,_, ADD,b) \
    X2(GET64,_, XOR,b) X2(MODI,_, PUT64,a) X2(FMUL,b, FSUB,b) X3(INDEX64,_, SUB,_, INDEX64,b) \
    X2(JGEI,a, STRIPSI,_) X2(FMUL,b, FSUB,c) X2(FADD,b, FSTORE,b) X2(ADD,c, NEXTI,_) \
    X2(FSUB,_, FADD,c) X4(PUT64,a, PUT64,_, ADDI,_, ADDI,_) X2(GETF64,_, FMUL,c) X2(MOVE,_, JGE,a) \
    X2(INDEX64,_, ADD,b) X2(GETF64,b, FMUL,c) X3(ADD,_, GETF64,b, FMUL,c) X2(OR,c, WMULI,b) \
    X2(SUB,_, MODI,b) X3(FMUL,_, FMUL,_, FADD,c) X2(INDEX64,b, GET64,_) X2(OR,c, PUT16,a) \
    X2(FADD,_, FADD,c) X2(GETF64,_, FSUB,b) X2(FDIV,b, FLOAD,_) X2(FLOAD,_, FADD,b) \
    X2(GET64,_, GETU32,_) X2(ITOF,b, FDIV,c) X2(MULI,b, ADD,_) X2(GET64,_, ADD,_) \
    X2(SHRI,_, ANDI,b) X2(NEXTI,_, NEXTI,_) X2(ADDI,_, INDEX64,b) X3(DIVI,b, MODI,b, ADDI,b) \
    X2(FMUL,b, NEXT,_) X2(MOVE,_, JUMP,_) X3(CONST,_, CONST,_, CONST,_) X2(MULI,_, MUL,_) \
    X3(GET64,_, GET64,_, JGE,b) X2(GET64,_, GETU8,b) X3(INDEXF64,_, INDEXF64,_, FMUL,c) \
    X2(GET64,_, SUB,_) X2(FSUB,b, FMUL,c) X2(GET64,_, JEQ,a) X3(FSUB,c, PUTF64,a, NEXT,_) \
    X6(MODI,_, ITOF,b, FMUL,b, FADD,b, PUTF64,a, NEXT,_) X2(MOVE,_, JEQI,a) X2(ADDI,_, JGE,a) \
    X2(SHRI,b, SHRI,b) X2(DIVI,_, NEXT,_) X2(GET64,_, INDEXU8,_) X3(FSUB,b, FLOAD,_, FLOAD,_) \
    X2(JGEI,a, ADDI,b) X2(ASSIGN8,a, NEXTI,_) X2(AND,b, XORI,_) X2(FADD,_, FMUL,b) \
    X2(ADDI,_, GET64,b) X2(WADD,c, RSUBI,_) X2(INDEX64,_, INDEX64,_) X2(GET64,_, JLT,a) \
    X2(MIN,b, ADD,c) X2(INDEXU8,b, JGE,a) X2(FMUL,_, FMUL,b) X2(ADD,b, SARI,b) \
    X2(ASSIGN64,a, NEXTI,_) X2(WMULI,_, INDEX64,_) X2(INDEX64,b, NEXT,_) X2(GETU8,_, AND,b) \
    X2(GETU8,_, OR,b) X2(INDEXU8,_, XOR,c) X2(MUL,c, SARI,b) X2(FADD,c, NEXT,_) X2(ADDI,_, JGE,b) \
    X2(OR,c, NEXTI,_) X2(GETU8,b, JGE,b) X2(FADD,b, NEXT,_) X2(INDEXF64,_, FSUB,_) \
    X2(ADD,c, MAX,c) X4(INDEXF64,_, FMUL,c, FADD,c, NEXTI,_) X2(JLTI,_, JLTI,_) \
    X2(GETU8,_, INDEX64,_) X2(INDEXF64,b, FADD,c) X2(INDEX64,b, ADD,c) X2(GET64,_, ADDI,b) \
    X2(GETU8,_, JNEI,a) X2(MOVE,_, JNE,b) X2(GET64,_, JNE,b) X2(CONST,_, JGE,a) \
    X2(SHRI,_, GETU32,b) X2(ADDI,_, OR,b) X2(ADDI,_, JZ,_) X2(OR,c, SHLI,b) X2(WADD,b, SHLI,b) \
    X2(XOR,c, ANDI,b) X2(GETF64,_, FSUB,c) X2(ASSIGNF64,a, NEXTI,_) X3(MODI,_, ITOF,b, FMUL,b) \
    X2(GETU8,b, JNE,a) X3(CONST,_, CONST,_, JLTI,a) X2(GETU32,b, JLT,a) X2(ANDI,b, NEXT,_) \
    X2(SHLI,b, NEXTI,_) X2(SHRI,b, NEXT,_) X2(GET64,_, JEQ,b) X2(CONST,_, STRIPSZ,_) \
    X2(SUB,_, PUT64,a) X3(INDEX64,_, ADD,_, INDEX64,b) X2(SHLI,_, OR,c) X2(ADD,_, JNE,a) \
    X2(ADD,c, JLT,a) X2(MUL,c, JGE,b) X2(FSUB,c, FMUL,b) X2(FMUL,c, NEXTI,_) X2(GETU8,_, SHLI,b) \
    X2(SUB,_, GETF64,b) X2(PUT8,a, MOVE,b) X2(ANDI,_, PUT8,a) X2(ITOF,_, FDIV,b) \
    X3(MULI,b, ADD,c, MOD,b) X2(PUT8,_, NEXTI,_) X2(GETF64,_, FADD,b) X3(FADD,c, NEXTI,_, RET,_) \
    X2(GET64,b, GETU8,_) X2(FMUL,b, NEXTI,_) X2(GET64,_, MAX,c) X2(ADD,b, INDEXF64,b) \
    X2(SHRI,b, GETU32,b) X3(CONST,_, CONST,_, JLT,a) X2(ADDI,b, GET64,b) X2(ADDI,b, GETU32,b) \
    X2(XOR,b, NEXTI,_) X2(MULI,b, MUL,b) X2(MULI,b, ADD,b) X2(JLT,a, PUT8,a) X2(JNE,b, ASSIGN8,a) \
    X2(MAX,b, MAX,c) X2(MAX,b, MIN,b) X2(SARI,b, GETU8,b) X2(PUT64,a, ASSIGN64,_) \
    X3(INDEXF64,_, GETF64,_, FMUL,c) X3(MIN,c, PUT64,a, NEXT,_) X2(OR,c, OR,c) X2(SUB,b, SARI,b) \
    X2(GET64,b, JLT,b) X2(GETU8,b, JEQ,b) X2(GET64,_, GET64,b) X2(JEQI,a, NEXT,_) \
    X2(JNZ,a, NEXTI,_) X2(JZ,a, NEXTI,_) X2(ADD,c, GETF64,b) X2(ANDI,_, ANDI,b) X2(ITOF,b, FDIV,b) \
    X2(WADD,_, SHRI,b) X2(GETU8,_, JLT,b) X2(GET64,_, ADD,c) X2(GETU32,_, SUB,b) \
    X2(GETU8,_, JGE,a) X2(GETU32,_, JEQ,b) X2(GETU8,_, JGE,b) X2(INDEX64,_, JGE,a) \
    X2(ADDI,b, MIN,b) X4(FSUB,_, FMUL,b, FSUB,_, FMUL,b) X2(GETU32,b, XOR,b) X2(SHLI,_, GETU32,b) \
    X2(XOR,b, NEXT,_) X2(INDEXU8,_, MUL,_) X2(ANDI,b, ANDI,b) X2(SHLI,b, SHRI,b) \
    X2(SHLI,b, WADDI,b) X2(GETU8,_, MUL,b) X3(FSUB,_, FMUL,_, FADD,c) X2(GET64,_, JNE,a) \
    X2(ANDI,_, JEQI,a) X2(ANDI,_, JGEI,a) X2(SHRI,_, JNZ,a) X2(SHRI,_, JZ,a) X2(GETU8,b, JLT,b) \
    X2(ASSIGN64,a, PUT64,_) X2(NEXT,_, NEXTI,_) X2(SHRI,b, ANDI,_) X2(INDEXF64,_, FADD,c) \
    X3(FMUL,b, PUTF64,a, NEXT,_) X2(FMUL,_, FMUL,c) X2(FSUB,_, FSUB,b) X2(FSUB,b, FSUB,_) \
    X2(JGE,a, NEXT,_) X2(FADD,c, FSTORE,b) X2(FSTORE,b, FMUL,_) X2(MUL,_, UFITS,a) \
    X2(GET64,b, JNE,a) X4(PUT64,a, PUT64,_, MOVE,_, JLT,a) X2(INDEX64,_, SMUL,c) \
    X2(AND,c, NEXTI,_) X2(INDEXF64,b, FMUL,c) X3(PUT8,a, ADD,_, JLT,a) X3(PUT64,a, ADDI,_, NEXT,_) \
    X2(ADDI,_, SHL,_) X2(ADD,_, GETU8,b) X2(GETU32,_, JEQ,a) X2(GETU32,_, JNE,b) \
    X2(JNEI,a, STRIPSI,_) X2(PUT64,a, PUT8,_) X3(GET64,_, GET64,_, MAX,b) X2(WADD,c, SHLI,b) \
    X2(JEQ,_, ADD,_) X2(ADDI,_, INDEXU8,b) X2(FSUB,c, FMUL,_) X2(JGEI,_, JLTI,_) \
    X2(JNEI,_, JLTI,_) X2(JEQI,_, JNZ,_) X2(JEQI,_, JZ,_) X2(JLT,a, INDEX64,_) X2(ADD,_, GET64,_) \
    X2(ADD,b, GET64,_) X2(ADD,c, INDEX64,_) X2(GET64,b, SUB,_) X2(SUB,c, MODI,b) \
    X2(PUT8,a, PUT64,_) X2(ANDI,_, WMULI,b) X2(JLT,a, NEXT,_) X2(FADD,b, FMUL,c) X2(ANDI,b, XOR,c) \
    X2(MAX,c, ADD,c) X2(FMUL,_, FSUB,b) X2(INDEX64,b, JLT,b) X2(GETU8,_, JNE,a) \
    X2(INDEXU8,_, JGE,b) X2(ADD,b, MAX,b) X2(INDEX64,_, SUB,_) X2(MUL,_, MAX,b) X2(SUB,c, MIN,c) \
    X2(ADDI,_, JLT,b) X2(ADD,_, NEXTI,_) X3(ADD,_, JLT,a, NEXT,_) X2(INDEX64,b, JGE,b) \
    X2(PUT64,a, INDEX64,_) X2(GET64,b, JEQ,b) X2(ANDI,b, GETU8,b) X2(ASSIGN64,a, GETU8,_) \
    X2(ASSIGN8,a, INDEX64,_) X2(INDEXU8,_, SHLI,b) X2(CONST,_, JNE,a) X3(GET64,_, GET64,_, JEQ,b) \
    X3(ADDI,b, PUT8,a, NEXTI,_) X2(PUT8,_, NEXT,_) X2(GETF64,b, FSUB,b) X2(GETF64,b, FSUB,c) \
    X2(JZ,_, GETU8,_) X3(PUT64,a, PUT64,_, MOVE,_) X3(SHRI,_, XOR,c, NEXTI,_) X2(SHLI,b, ANDI,_) \
    X2(ADDI,_, JGEI,a) X2(FSUB,b, ASSIGNF64,a) X5(DIVI,b, MODI,b, ADDI,b, PUT64,a, NEXT,_) \
    X6(MODI,_, ITOF,b, FMUL,b, FADD,b, PUTF64,a, NEXTI,_)
