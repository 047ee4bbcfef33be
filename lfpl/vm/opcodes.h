/* The instruction set. The loader, the dispatch loop and Python all take it from this list.
 *
 * Operands fill a, b, c and d in order, but the kinds on the right take the place of both c and d.
 *     o  the register for the result     i  a 32-bit integer        w  a 64-bit word
 *     r  a register that is read         s  a size class            v  a word that is not 0 or -1
 *     x  any other register              n  a jump table's length   t  a jump target
 *                                                                   f  the start of a routine
 * A leading ! says that control never falls through. Offsets into cells are in bytes.
 */
#define OPCODES(X)                                                                            \
    X(MOVE,      "or")   /* a = b */                                                          \
    X(CONST,     "ow")   /* a = w */                                                          \
    X(ADD,       "orr")  /* a = b + c; all arithmetic fails rather than wraps */              \
    X(SUB,       "orr")  /* a = b - c */                                                      \
    X(MUL,       "orr")  /* a = b * c */                                                      \
    X(DIV,       "orr")  /* a = b / c */                                                      \
    X(MOD,       "orr")  /* a = b % c */                                                      \
    X(ADDI,      "orw")  /* a = b + w */                                                      \
    X(RSUBI,     "orw")  /* a = w - b */                                                      \
    X(MULI,      "orw")  /* a = b * w */                                                      \
    X(DIVI,      "orv")  /* a = b / v */                                                      \
    X(MODI,      "orv")  /* a = b % v */                                                      \
    X(DIVP,      "ori")  /* a = b / 2^c */                                                    \
    X(MODP,      "orw")  /* a = b % (w + 1), a power of two */                                \
    X(EQ,        "orr")  /* a = b == c */                                                     \
    X(NE,        "orr")  /* a = b != c */                                                     \
    X(LT,        "orr")  /* a = b < c */                                                      \
    X(LE,        "orr")  /* a = b <= c */                                                     \
    X(LOAD,      "ori")  /* a = the word at b + c */                                          \
    X(LOAD2,     "oxri") /* a, b = the two words at c + d */                                  \
    X(STORE,     "rri")  /* the word at a + c = b */                                          \
    X(STOREI,    "riw")  /* the word at a + b = w */                                          \
    X(OFFSET,    "ori")  /* a = b + c, unchecked: a hole, or a change of tag */               \
    X(LINK,      "orri") /* the word at b = c, then a = c + d: fill a hole, leave one */      \
    X(SLOT,      "ox")   /* a = the address of register b */                                  \
    X(NEW,       "os")   /* a = a cell of class b */                                          \
    X(FREE,      "rs")   /* put cell a on the free list of class b */                         \
    X(JZ,        "rt")   /* jump if a == 0 */                                                 \
    X(JNZ,       "rt")   /* jump if a != 0 */                                                 \
    X(JEQ,       "rrt")  /* jump if a == b */                                                 \
    X(JNE,       "rrt")  /* jump if a != b */                                                 \
    X(JLT,       "rrt")  /* jump if a < b */                                                  \
    X(JGE,       "rrt")  /* jump if a >= b */                                                 \
    X(JEQI,      "rit")  /* jump if a == the integer b */                                     \
    X(JNEI,      "rit")  /* jump if a != the integer b */                                     \
    X(JLTI,      "rit")  /* jump if a < the integer b */                                      \
    X(JGEI,      "rit")  /* jump if a >= the integer b */                                     \
    X(JTAG,      "rit")  /* jump if the low three bits of a are b */                          \
    X(JNTAG,     "rit")  /* jump unless the low three bits of a are b */                      \
    X(JUMP,      "!t")   /* jump */                                                           \
    X(SWITCH,    "!rin") /* take number a - b of the c JUMPs that follow, or else the last */ \
    X(SWITCHTAG, "!rn")  /* take that of the 8 JUMPs that follow which a's tag picks */       \
    X(CALL,      "oxf")  /* call with a frame that starts at b; a gets its first word */      \
    X(TAILCALL,  "!f")   /* go to a routine, in this frame */                                 \
    X(RET,       "!r")   /* return a; a result of several words is in the first registers */  \
    X(RETI,      "!w")   /* return w */                                                       \
    X(HALT,      "!")    /* end the run */
