/* The instruction set. The loader, the dispatch loop and Python all take it from this list.
 *
 * Each opcode has a letter for the kind of each operand. The operands are called a, b, c and d, in
 * order, but the kinds on the right take the place of both c and d, and are called by their letter.
 *     o  the register for the result     i  a 32-bit integer        w  a 64-bit word
 *     r  a register that is read         s  a size class            v  a word that is not 0 or -1
 *     x  any other register              n  a jump table's length   t  a jump target
 *                                                                   f  the start of a routine
 * A leading ! says that control never falls through. Offsets into cells are in bytes.
 */
#define OPCODES(X) \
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
    /* Fails the run, for an assertion if the constant a is 1, and else for an abort. */ \
    X(FAIL, "!i") \
    /* Ends the run. The first routine returns to one of these. */ \
    X(HALT, "!")
