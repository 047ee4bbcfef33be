/* The instruction set. The loader, the dispatch loop and Python all take it from this list.
 *
 * Each opcode has a letter for the kind of each operand. The operands are called a, b, c and d, in
 * order, but the kinds on the right take the place of both c and d, and are called by their letter.
 *     o  the register for the result     i  a 32-bit integer        w  a 64-bit word
 *     r  a register that is read         z  one that isn't below 0  v  a word that is not 0 or -1
 *     O, R  the same, for an F64         h  one from 0 to 63        t  a jump target
 *     x  any other register              s  a size class            f  the start of a routine
 *                                        n  a jump table's length   k  a place in the constant data
 *                                        e  a fault
 *                                        m  a function of math.h
 *                                        l  a loop's length
 * A leading ! says that control never falls through, and a * that the work is done by services.c.
 * Offsets into cells are in bytes. Each r or R multiplies the forms that superinstructions need,
 * so an operand that is seldom waited for is an x.
 */
#define OPCODES(X) CORE_OPCODES(X) INTEGER_OPCODES(X) FLOAT_OPCODES(X) ARRAY_OPCODES(X) FILE_OPCODES(X)

/* Arithmetic on N, cells, and control. */
#define CORE_OPCODES(X) \
    /* Copies register b to register a. */ \
    X(MOVE, "or") \
    /* Puts the constant w in register a. */ \
    X(CONST, "ow") \
    /* Puts the sum of registers b and c in register a, or fails on overflow. */ \
    X(ADD, "orr") \
    /* Puts register b less register c in register a, or fails on overflow. */ \
    X(SUB, "orr") \
    /* Puts the product of registers b and c in register a, or fails on overflow. */ \
    X(MUL, "orr") \
    /* Divides register b by register c into register a, rounding toward zero. It fails on a \
     * zero divisor and on overflow. */ \
    X(DIV, "orr") \
    /* Puts the remainder of register b over register c in register a. It has the sign of b, \
     * and fails on a zero divisor. */ \
    X(MOD, "orr") \
    /* Puts register b plus the constant w in register a, or fails on overflow. */ \
    X(ADDI, "orw") \
    /* Puts the constant w less register b in register a, or fails on overflow. */ \
    X(RSUBI, "orw") \
    /* Puts register b times the constant w in register a, or fails on overflow. */ \
    X(MULI, "orw") \
    /* Divides register b by the constant v into register a, rounding toward zero. */ \
    X(DIVI, "orv") \
    /* Puts the remainder of register b over the constant v in register a. */ \
    X(MODI, "orv") \
    /* Divides register b by 2 to the power c into register a, by a shift that rounds toward \
     * zero. */ \
    X(DIVP, "ori") \
    /* Puts the remainder of register b over w + 1, a power of two, in register a, by a mask. */ \
    X(MODP, "orw") \
    /* Puts 1 in register a if registers b and c are equal, and else 0. */ \
    X(EQ, "orr") \
    /* Puts 1 in register a if registers b and c differ, and else 0. */ \
    X(NE, "orr") \
    /* Puts 1 in register a if register b is less than register c, and else 0. */ \
    X(LT, "orr") \
    /* Puts 1 in register a if register b is at most register c, and else 0. */ \
    X(LE, "orr") \
    /* Reads the word at c bytes past the address in register b into register a. */ \
    X(LOAD, "ori") \
    /* Reads the two words at d bytes past the address in register c into registers a and b. */ \
    X(LOAD2, "oxri") \
    /* Writes register b to the word at c bytes past the address in register a. */ \
    X(STORE, "rri") \
    /* Writes the constant w to the word at b bytes past the address in register a. */ \
    X(STOREI, "riw") \
    /* Puts the address in register b plus c bytes in register a, with no check. That changes a \
     * tag, or points at a field that is still to be filled. */ \
    X(OFFSET, "ori") \
    /* Links the cell in register c into a structure that is being built: writes it to the \
     * address in register b, and puts the address d bytes into it in register a. */ \
    X(LINK, "orri") \
    /* Puts the address of register b in register a, so that a later store can fill b. */ \
    X(SLOT, "ox") \
    /* Puts a cell of size class b in register a: a free one, or else one from the arena. It \
     * fails at the heap limit. */ \
    X(NEW, "os") \
    /* Puts the cell in register a on the free list of size class b. */ \
    X(FREE, "rs") \
    /* Puts the link in register b in register a, marked as lent: its top bit is set. */ \
    X(LEND, "or") \
    /* Puts the link in register b in register a, marked as lent if the link in register c is. */ \
    X(INHERIT, "orr") \
    /* Puts the link in register b in register a, without the mark of a lent link. */ \
    X(UNMARK, "or") \
    /* Jumps to t if register a is zero. */ \
    X(JZ, "rt") \
    /* Jumps to t unless register a is zero. */ \
    X(JNZ, "rt") \
    /* Jumps to t if registers a and b are equal. */ \
    X(JEQ, "rrt") \
    /* Jumps to t if registers a and b differ. */ \
    X(JNE, "rrt") \
    /* Jumps to t if register a is less than register b. */ \
    X(JLT, "rrt") \
    /* Jumps to t if register a is at least register b. */ \
    X(JGE, "rrt") \
    /* Jumps to t if register a equals the constant b. */ \
    X(JEQI, "rit") \
    /* Jumps to t unless register a equals the constant b. */ \
    X(JNEI, "rit") \
    /* Jumps to t if register a is less than the constant b. */ \
    X(JLTI, "rit") \
    /* Jumps to t if register a is at least the constant b. */ \
    X(JGEI, "rit") \
    /* Jumps to t if the tag of register a, its low three bits, is the constant b. */ \
    X(JTAG, "rit") \
    /* Jumps to t unless the tag of register a, its low three bits, is the constant b. */ \
    X(JNTAG, "rit") \
    /* Jumps to t. */ \
    X(JUMP, "!t") \
    /* Takes one of the c JUMPs that follow: the one that register a less the constant b counts \
     * to from 0, or the last if that is out of range. */ \
    X(SWITCH, "!rin") \
    /* Takes the one of the 8 JUMPs that follow which the tag of register a counts to. */ \
    X(SWITCHTAG, "!rn") \
    /* Calls the routine f, whose frame starts at register b, where its arguments are. The \
     * first word of its result comes back in register a. It fails at the stack limit. */ \
    X(CALL, "oxf") \
    /* Goes on in the routine f, which takes over this frame and the arguments at its start. */ \
    X(TAILCALL, "!f") \
    /* Returns register a. A result of several words is in the frame's first registers. */ \
    X(RET, "!r") \
    /* Returns the constant w. */ \
    X(RETI, "!w") \
    /* Writes register b to the word of scratch memory that register a plus c counts to. Scratch \
     * grows to hold it, or the run fails for want of memory. */ \
    X(STASH, "rri") \
    /* Reads the word of scratch memory that register b plus c counts to into register a. */ \
    X(STASHED, "ori") \
    /* Fails the run with the fault a, which may show registers b, c and d. */ \
    X(FAIL, "!exxx") \
    /* Fails the run, showing as many bytes as register b says from the address in register a. */ \
    X(ABORT, "!xx") \
    /* Ends the run. The first routine returns to one of these. */ \
    X(HALT, "!")

/* The other integers, and counting. A narrow one is computed as an N, and then cut or checked. */
#define INTEGER_OPCODES(X) \
    /* Puts the low 64 bits of the sum of registers b and c in register a. */ \
    X(WADD, "orr") \
    /* Puts the low 64 bits of register b less register c in register a. */ \
    X(WSUB, "orr") \
    /* Puts the low 64 bits of the product of registers b and c in register a. */ \
    X(WMUL, "orr") \
    /* Puts the low 64 bits of register b plus the constant w in register a. */ \
    X(WADDI, "orw") \
    /* Puts the low 64 bits of register b times the constant w in register a. */ \
    X(WMULI, "orw") \
    /* Puts the bits that both registers b and c have in register a. */ \
    X(AND, "orr") \
    /* Puts the bits that either of registers b and c has in register a. */ \
    X(OR, "orr") \
    /* Puts the bits in which registers b and c differ in register a. */ \
    X(XOR, "orr") \
    /* Puts the bits that both register b and the constant w have in register a. */ \
    X(ANDI, "orw") \
    /* Puts the bits that register b or the constant w has in register a. */ \
    X(ORI, "orw") \
    /* Puts the bits in which register b and the constant w differ in register a. */ \
    X(XORI, "orw") \
    /* Shifts register b left into register a, by the low six bits of register c. */ \
    X(SHL, "orr") \
    /* Shifts register b right into register a, by the low six bits of register c. Zeros come \
     * in. */ \
    X(SHR, "orr") \
    /* Shifts register b right into register a, by the low six bits of register c. It keeps its \
     * sign. */ \
    X(SAR, "orr") \
    /* Shifts register b left by c bits into register a. */ \
    X(SHLI, "orh") \
    /* Shifts register b right by c bits into register a. Zeros come in. */ \
    X(SHRI, "orh") \
    /* Shifts register b right by c bits into register a. It keeps its sign. */ \
    X(SARI, "orh") \
    /* Puts register b in register a, with its top c bits made copies of the bit below them. */ \
    X(EXTEND, "orh") \
    /* Puts the lesser of registers b and c in register a. */ \
    X(MIN, "orr") \
    /* Puts the greater of registers b and c in register a. */ \
    X(MAX, "orr") \
    /* Fails with the fault b unless register a is from 0 to the constant w. */ \
    X(UFITS, "rew") \
    /* Fails with the fault b unless register a is from -w - 1 to the constant w. */ \
    X(SFITS, "rew") \
    /* Puts the unsigned sum of registers b and c in register a, or fails on overflow. */ \
    X(UADD, "oxx") \
    /* Puts register b less register c, unsigned, in register a, or fails below zero. */ \
    X(USUB, "oxx") \
    /* Puts the unsigned product of registers b and c in register a, or fails on overflow. */ \
    X(UMUL, "oxx") \
    /* Divides register b by register c, unsigned, into register a. It fails on a zero divisor. */ \
    X(UDIV, "oxx") \
    /* Puts the unsigned remainder of register b over register c in register a. It fails on a \
     * zero divisor. */ \
    X(UMOD, "oxx") \
    /* Puts 1 in register a if register b is less than register c, unsigned, and else 0. */ \
    X(ULT, "oxx") \
    /* Puts 1 in register a if register b is at most register c, unsigned, and else 0. */ \
    X(ULE, "oxx") \
    /* Jumps to t if register a is less than register b, unsigned. */ \
    X(JULT, "xxt") \
    /* Jumps to t if register a is at least register b, unsigned. */ \
    X(JUGE, "xxt") \
    /* Adds 1 to register a, with no check, and jumps to t if it is then less than register b. */ \
    X(NEXT, "xxt") \
    /* Adds 1 to register a, with no check, and jumps to t if it is then less than the constant \
     * b. */ \
    X(NEXTI, "xit")

/* Floats. An F32 is widened to be compared, and for the functions of math.h. */
#define FLOAT_OPCODES(X) \
    /* Puts the sum of the F64s in registers b and c in register a. */ \
    X(FADD, "ORR") \
    /* Puts the F64 in register b less that in register c in register a. */ \
    X(FSUB, "ORR") \
    /* Puts the product of the F64s in registers b and c in register a. */ \
    X(FMUL, "ORR") \
    /* Divides the F64 in register b by that in register c into register a. */ \
    X(FDIV, "ORR") \
    /* Puts the F64 in register b in register a, with the other sign. */ \
    X(FNEG, "OR") \
    /* Puts the square root of the F64 in register b in register a. */ \
    X(FSQRT, "OR") \
    /* Puts the F64 in register b in register a if it is less than that in register c, and else \
     * that one. */ \
    X(FMIN, "ORR") \
    /* Puts the F64 in register b in register a if it is greater than that in register c, and \
     * else that one. */ \
    X(FMAX, "ORR") \
    /* Puts the function d of the F64s in registers b and c in register a. Most functions take \
     * only the first. */ \
    X(MATH, "*oxxm") \
    /* Puts 1 in register a if the F64s in registers b and c are equal, and else 0. */ \
    X(FEQ, "oxx") \
    /* Puts 0 in register a if the F64s in registers b and c are equal, and else 1. */ \
    X(FNE, "oxx") \
    /* Puts 1 in register a if the F64 in register b is less than that in register c, and else \
     * 0. */ \
    X(FLT, "oxx") \
    /* Puts 1 in register a if the F64 in register b is at most that in register c, and else 0. */ \
    X(FLE, "oxx") \
    /* Jumps to t if the F64s in registers a and b are equal. */ \
    X(JFEQ, "xxt") \
    /* Jumps to t unless the F64s in registers a and b are equal. */ \
    X(JFNE, "xxt") \
    /* Jumps to t if the F64 in register a is less than that in register b. */ \
    X(JFLT, "RRt") \
    /* Jumps to t unless the F64 in register a is less than that in register b. */ \
    X(JFNLT, "RRt") \
    /* Jumps to t if the F64 in register a is at most that in register b. */ \
    X(JFLE, "RRt") \
    /* Jumps to t unless the F64 in register a is at most that in register b. */ \
    X(JFNLE, "RRt") \
    /* Puts the sum of the F32s in registers b and c in register a. */ \
    X(SADD, "orr") \
    /* Puts the F32 in register b less that in register c in register a. */ \
    X(SSUB, "orr") \
    /* Puts the product of the F32s in registers b and c in register a. */ \
    X(SMUL, "orr") \
    /* Divides the F32 in register b by that in register c into register a. */ \
    X(SDIV, "orr") \
    /* Puts the F32 in register b in register a, as an F64. */ \
    X(STOF, "Or") \
    /* Rounds the F64 in register b to an F32 in register a. Unless the constant c is 0, it \
     * fails if a finite number becomes infinite. */ \
    X(FTOS, "oRi") \
    /* Rounds the integer in register b to an F64 in register a. */ \
    X(ITOF, "Or") \
    /* Rounds the unsigned integer in register b to an F64 in register a. */ \
    X(UTOF, "Ox") \
    /* Rounds the integer in register b to an F32 in register a. */ \
    X(ITOS, "ox") \
    /* Rounds the unsigned integer in register b to an F32 in register a. */ \
    X(UTOS, "ox") \
    /* Cuts the F64 in register b toward zero into register a, or fails if N can't hold it. */ \
    X(FTOI, "oR") \
    /* Cuts the F64 in register b toward zero into register a, or fails if U64 can't hold it. */ \
    X(FTOU, "ox") \
    /* Reads the F64 at c bytes past the address in register b into register a. */ \
    X(FLOAD, "Oxi") \
    /* Writes the F64 in register b at c bytes past the address in register a. */ \
    X(FSTORE, "xRi")

/* Arrays. An element of one lane takes one instruction, with its check or without. */
#define ARRAY_OPCODES(X) \
    /* Fails unless the index in register a is from 0 and below the length in register b. */ \
    X(CHECK, "xx") \
    /* Fails unless 0 and registers a, b and c are in order. */ \
    X(CHECKVIEW, "xxx") \
    /* Puts the address in register c, plus register b times d bytes, in register a. */ \
    X(ELEMENT, "oxxi") \
    /* Reads into register a the U8 that register b counts to, from d bytes past the address in \
     * register c. */ \
    X(GETU8, "orxi") \
    /* Reads into register a the I8 that register b counts to, from d bytes past the address in \
     * register c. */ \
    X(GETI8, "orxi") \
    /* Reads into register a the U16 that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(GETU16, "orxi") \
    /* Reads into register a the I16 that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(GETI16, "orxi") \
    /* Reads into register a the U32 or F32 that register b counts to, from d bytes past the \
     * address in register c. */ \
    X(GETU32, "orxi") \
    /* Reads into register a the I32 that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(GETI32, "orxi") \
    /* Reads into register a the word that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(GET64, "orxi") \
    /* Reads into register a the F64 that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(GETF64, "Orxi") \
    /* Reads into register a the U8 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(INDEXU8, "orxx") \
    /* Reads into register a the I8 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(INDEXI8, "orxx") \
    /* Reads into register a the U16 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(INDEXU16, "orxx") \
    /* Reads into register a the I16 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(INDEXI16, "orxx") \
    /* Reads into register a the U32 or F32 that register b counts to, from the address in \
     * register c. It fails unless b is an index for the length in register d. */ \
    X(INDEXU32, "orxx") \
    /* Reads into register a the I32 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(INDEXI32, "orxx") \
    /* Reads into register a the word that register b counts to, from the address in register \
     * c. It fails unless b is an index for the length in register d. */ \
    X(INDEX64, "orxx") \
    /* Reads into register a the F64 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(INDEXF64, "Orxx") \
    /* Writes register a to the byte that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(PUT8, "rxxi") \
    /* Writes register a to the 16 bits that register b counts to, from d bytes past the \
     * address in register c. */ \
    X(PUT16, "rxxi") \
    /* Writes register a to the 32 bits that register b counts to, from d bytes past the \
     * address in register c. */ \
    X(PUT32, "rxxi") \
    /* Writes register a to the word that register b counts to, from d bytes past the address \
     * in register c. */ \
    X(PUT64, "rxxi") \
    /* Writes register a to the F64 that register b counts to, from d bytes past the address in \
     * register c. */ \
    X(PUTF64, "Rxxi") \
    /* Writes register a to the byte that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(ASSIGN8, "rxxx") \
    /* Writes register a to the 16 bits that register b counts to, from the address in register \
     * c. It fails unless b is an index for the length in register d. */ \
    X(ASSIGN16, "rxxx") \
    /* Writes register a to the 32 bits that register b counts to, from the address in register \
     * c. It fails unless b is an index for the length in register d. */ \
    X(ASSIGN32, "rxxx") \
    /* Writes register a to the word that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(ASSIGN64, "rxxx") \
    /* Writes register a to the F64 that register b counts to, from the address in register c. \
     * It fails unless b is an index for the length in register d. */ \
    X(ASSIGNF64, "Rxxx") \
    /* Moves as many bytes as register c says to the address in register a, from that in \
     * register b. They may overlap. */ \
    X(MOVEBYTES, "*xxx") \
    /* Puts in register a a block for as many elements of c bytes as register b says, or 0 for \
     * none. It fails at the heap limit. */ \
    X(NEWBLOCK, "*oxz") \
    /* Frees the block in register a, unless that is 0 or is marked as lent. */ \
    X(FREEBLOCK, "*x") \
    /* Puts in register a how many elements of d bytes fit in the block in register b, from the \
     * address in register c on. It is 0 for no block, or a lent one. */ \
    X(ROOM, "*oxxz") \
    /* Puts the address of byte k of the constant data in register a. */ \
    X(DATA, "ok") \
    /* The c instructions that follow are a loop's body, and register a counts up to register b. \
     * This runs some of its rounds, many at a time, but neither the last nor one that fails. */ \
    X(STRIPS, "*xxl") \
    /* As STRIPS, where register a counts up to the constant b. */ \
    X(STRIPSI, "*xil") \
    /* As STRIPS, where the body itself counts register a down to the constant b, which is 0. */ \
    X(STRIPSZ, "*xil")

/* Files, in the order of their requests. A negative answer is a failure. */
#define FILE_OPCODES(X) \
    /* Opens a file in the mode in register b, and puts it in register a. Its name is at the \
     * address in register c, and is as long as register d says. */ \
    X(OPEN, "*oxxx") \
    /* Reads from the file in register b to the address in register c, at most as many bytes as \
     * register d says, and puts their count in register a. */ \
    X(READ, "*oxxx") \
    /* Writes to the file in register b, from the address in register c, as many bytes as \
     * register d says, and puts 0 in register a. */ \
    X(WRITE, "*oxxx") \
    /* Closes the file in register b, and puts 0 in register a. */ \
    X(CLOSE, "*oxxx") \
    /* As READ, from the text for the failure whose number is in register b. */ \
    X(DESCRIBE, "*oxxx")
