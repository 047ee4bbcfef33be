/* What each opcode does, as a macro. The dispatch loop (_core.c) and strips.c give it its operands.
 *
 * A, B and C are the values of registers, and GIVE sets the result. FA, FB, FC and FGIVE do so for
 * an F64. A fault is a jump to a label.
 */

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define U(word) ((uint64_t)(word))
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
    words = &REGISTER_B;              \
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
#define DO_ABORT goto abort;
#define DO_HALT goto done;

#define UNSIGNED(operation)                                                \
    if (UNLIKELY(__builtin_##operation##_overflow(U(B), U(C), &natural))) \
        goto overflow;                                                     \
    GIVE((Word)natural)
#define UNSIGNED_DIVIDE(operator) \
    if (UNLIKELY(C == 0))         \
        goto division_by_zero;    \
    GIVE((Word)(U(B) operator U(C)))
#define STEP_UP(limit) REGISTER_A = value = (Word)(U(A) + 1); JUMP_IF(value < (limit))

#define DO_WADD GIVE((Word)(U(B) + U(C)))
#define DO_WSUB GIVE((Word)(U(B) - U(C)))
#define DO_WMUL GIVE((Word)(U(B) * U(C)))
#define DO_WADDI GIVE((Word)(U(B) + U(ip->w)))
#define DO_WMULI GIVE((Word)(U(B) * U(ip->w)))
#define DO_AND GIVE(B & C)
#define DO_OR GIVE(B | C)
#define DO_XOR GIVE(B ^ C)
#define DO_ANDI GIVE(B & ip->w)
#define DO_ORI GIVE(B | ip->w)
#define DO_XORI GIVE(B ^ ip->w)
#define DO_SHL GIVE((Word)(U(B) << (C & 63)))
#define DO_SHR GIVE((Word)(U(B) >> (C & 63)))
#define DO_SAR GIVE(B >> (C & 63))
#define DO_SHLI GIVE((Word)(U(B) << ip->c))
#define DO_SHRI GIVE((Word)(U(B) >> ip->c))
#define DO_SARI GIVE(B >> ip->c)
#define DO_EXTEND GIVE((Word)(U(B) << ip->c) >> ip->c)
#define DO_MIN GIVE(B < C ? B : C)
#define DO_MAX GIVE(B > C ? B : C)
#define DO_UFITS if (UNLIKELY(U(A) > U(ip->w))) goto misfit;
#define DO_SFITS if (UNLIKELY((A ^ (A >> 63)) > ip->w)) goto misfit;
#define DO_UADD UNSIGNED(add)
#define DO_USUB UNSIGNED(sub)
#define DO_UMUL UNSIGNED(mul)
#define DO_UDIV UNSIGNED_DIVIDE(/)
#define DO_UMOD UNSIGNED_DIVIDE(%)
#define DO_ULT GIVE(U(B) < U(C))
#define DO_ULE GIVE(U(B) <= U(C))
#define DO_JULT JUMP_IF(U(A) < U(B))
#define DO_JUGE JUMP_IF(U(A) >= U(B))
#define DO_NEXT STEP_UP(REGISTER_B)
#define DO_NEXTI STEP_UP(ip->b)

#define SINGLE(operator) GIVE(word_of_single(single_of(B) operator single_of(C)))
#define CUT(fits, type)      \
    if (UNLIKELY(!(fits)))   \
        goto bad_conversion; \
    GIVE((Word)(type)FB)

#define DO_FADD FGIVE(FB + FC)
#define DO_FSUB FGIVE(FB - FC)
#define DO_FMUL FGIVE(FB * FC)
#define DO_FDIV FGIVE(FB / FC)
#define DO_FNEG FGIVE(-FB)
#define DO_FSQRT FGIVE(__builtin_sqrt(FB))
#define DO_FMIN FGIVE(FB < FC ? FB : FC)
#define DO_FMAX FGIVE(FB > FC ? FB : FC)
#define DO_MATH goto service;
#define DO_FEQ GIVE(FB == FC)
#define DO_FNE GIVE(FB != FC)
#define DO_FLT GIVE(FB < FC)
#define DO_FLE GIVE(FB <= FC)
#define DO_JFEQ JUMP_IF(FA == FB)
#define DO_JFNE JUMP_IF(FA != FB)
#define DO_JFLT JUMP_IF(FA < FB)
#define DO_JFNLT JUMP_IF(!(FA < FB))
#define DO_JFLE JUMP_IF(FA <= FB)
#define DO_JFNLE JUMP_IF(!(FA <= FB))
#define DO_SADD SINGLE(+)
#define DO_SSUB SINGLE(-)
#define DO_SMUL SINGLE(*)
#define DO_SDIV SINGLE(/)
#define DO_STOF FGIVE(single_of(B))
#define DO_FTOS                                                                \
    if (UNLIKELY(__builtin_isinf((float)FB)) && ip->c && !__builtin_isinf(FB)) \
        goto bad_conversion;                                                   \
    GIVE(word_of_single((float)FB))
#define DO_ITOF FGIVE((double)B)
#define DO_UTOF FGIVE((double)U(B))
#define DO_ITOS GIVE(word_of_single((float)B))
#define DO_UTOS GIVE(word_of_single((float)U(B)))
#define DO_FTOI CUT(FB >= -0x1p63 && FB < 0x1p63, Word)
#define DO_FTOU CUT(FB > -1 && FB < 0x1p64, uint64_t)
#define DO_FLOAD FGIVE(REAL_AT(AT(B, ip->c)))
#define DO_FSTORE REAL_AT(AT(A, ip->c)) = FB;

#define LANE(type, offset) (*(Lane_##type *)(intptr_t)(C + (offset) + B * (Word)sizeof(type)))
#define IN_RANGE if (UNLIKELY(U(B) >= U(fp[ip->d]))) goto bad_index;

#define DO_CHECK if (UNLIKELY(U(A) >= U(B))) goto failed_check;
#define DO_CHECKVIEW if (UNLIKELY(U(A) > U(B) || U(B) > U(C))) goto bad_view;
#define DO_ELEMENT GIVE((Word)(U(C) + U(B) * U(ip->d)))
#define DO_GETU8 GIVE(LANE(uint8_t, ip->d))
#define DO_GETI8 GIVE(LANE(int8_t, ip->d))
#define DO_GETU16 GIVE(LANE(uint16_t, ip->d))
#define DO_GETI16 GIVE(LANE(int16_t, ip->d))
#define DO_GETU32 GIVE(LANE(uint32_t, ip->d))
#define DO_GETI32 GIVE(LANE(int32_t, ip->d))
#define DO_GET64 GIVE(LANE(Word, ip->d))
#define DO_GETF64 FGIVE(LANE(double, ip->d))
#define DO_INDEXU8 IN_RANGE GIVE(LANE(uint8_t, 0))
#define DO_INDEXI8 IN_RANGE GIVE(LANE(int8_t, 0))
#define DO_INDEXU16 IN_RANGE GIVE(LANE(uint16_t, 0))
#define DO_INDEXI16 IN_RANGE GIVE(LANE(int16_t, 0))
#define DO_INDEXU32 IN_RANGE GIVE(LANE(uint32_t, 0))
#define DO_INDEXI32 IN_RANGE GIVE(LANE(int32_t, 0))
#define DO_INDEX64 IN_RANGE GIVE(LANE(Word, 0))
#define DO_INDEXF64 IN_RANGE FGIVE(LANE(double, 0))
#define DO_PUT8 LANE(uint8_t, ip->d) = (uint8_t)A;
#define DO_PUT16 LANE(uint16_t, ip->d) = (uint16_t)A;
#define DO_PUT32 LANE(uint32_t, ip->d) = (uint32_t)A;
#define DO_PUT64 LANE(Word, ip->d) = A;
#define DO_PUTF64 LANE(double, ip->d) = FA;
#define DO_ASSIGN8 IN_RANGE LANE(uint8_t, 0) = (uint8_t)A;
#define DO_ASSIGN16 IN_RANGE LANE(uint16_t, 0) = (uint16_t)A;
#define DO_ASSIGN32 IN_RANGE LANE(uint32_t, 0) = (uint32_t)A;
#define DO_ASSIGN64 IN_RANGE LANE(Word, 0) = A;
#define DO_ASSIGNF64 IN_RANGE LANE(double, 0) = FA;
#define DO_MOVEBYTES goto service;
#define DO_OPEN goto service;
#define DO_READ goto service;
#define DO_WRITE goto service;
#define DO_CLOSE goto service;
#define DO_DESCRIBE goto service;
#define DO_NEWBLOCK goto service;
#define DO_FREEBLOCK goto service;
#define DO_ROOM goto service;
#define DO_DATA GIVE(ip->w)
#define DO_STRIPS if (U(B) - U(A) >= SHORTEST_SWEEP) goto service;
#define DO_STRIPSI if (U(ip->b) - U(A) >= SHORTEST_SWEEP) goto service;
#define DO_STRIPSZ if (A >= SHORTEST_SWEEP) goto service;
