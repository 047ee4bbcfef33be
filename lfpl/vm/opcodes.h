/* The instruction set. The loader, the dispatch loop and Python all take it from this list.
 *
 * Operands, which fill a, b, c, d in order:   r  a register      i  a 32-bit integer
 *                                             s  a size class    n  the length of a jump table
 * and at most one in place of c and d:        w  a 64-bit word   v  a word that is not 0 or -1
 *                                             t  a jump target   f  the start of a routine
 * A leading ! says that control never falls through. Offsets into cells are in bytes.
 */
#define OPCODES(X)                                                                            \
    X(MOVE,      "rr")   /* a = b */                                                          \
    X(CONST,     "rw")   /* a = w */                                                          \
    X(ADD,       "rrr")  /* a = b + c; all arithmetic fails rather than wraps */              \
    X(SUB,       "rrr")  /* a = b - c */                                                      \
    X(MUL,       "rrr")  /* a = b * c */                                                      \
    X(DIV,       "rrr")  /* a = b / c */                                                      \
    X(MOD,       "rrr")  /* a = b % c */                                                      \
    X(ADDI,      "rrw")  /* a = b + w */                                                      \
    X(RSUBI,     "rrw")  /* a = w - b */                                                      \
    X(MULI,      "rrw")  /* a = b * w */                                                      \
    X(DIVI,      "rrv")  /* a = b / v */                                                      \
    X(MODI,      "rrv")  /* a = b % v */                                                      \
    X(DIVP,      "rri")  /* a = b / 2^c */                                                    \
    X(MODP,      "rrw")  /* a = b % (w + 1), a power of two */                                \
    X(EQ,        "rrr")  /* a = b == c */                                                     \
    X(NE,        "rrr")  /* a = b != c */                                                     \
    X(LT,        "rrr")  /* a = b < c */                                                      \
    X(LE,        "rrr")  /* a = b <= c */                                                     \
    X(LOAD,      "rri")  /* a = the word at b + c */                                          \
    X(LOAD2,     "rrri") /* a, b = the two words at c + d */                                  \
    X(STORE,     "rri")  /* the word at a + c = b */                                          \
    X(STOREI,    "riw")  /* the word at a + b = w */                                          \
    X(OFFSET,    "rri")  /* a = b + c, unchecked: a hole, or a change of tag */               \
    X(LINK,      "rrri") /* the word at b = c, then a = c + d: fill a hole, leave one */      \
    X(SLOT,      "rr")   /* a = the address of register b */                                  \
    X(NEW,       "rs")   /* a = a cell of class b */                                          \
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
    X(CALL,      "rrf")  /* call with a frame that starts at b; a gets a one-word result */   \
    X(TAILCALL,  "!f")   /* go to a routine, in this frame */                                 \
    X(RET,       "!r")   /* return a */                                                       \
    X(RETI,      "!w")   /* return w */                                                       \
    X(RETN,      "!")    /* return no word or several, which are in the first registers */    \
    X(HALT,      "!")    /* end the run */
