/* What compiled code does with arrays. An address is a Word, as a link is. */

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "LFPL's arrays are packed for a little-endian machine"
#endif

#if defined(__GNUC__)
#define MOVE_MEMORY __builtin_memmove
/* Memory changes its type here, so no access may be moved across. */
#define FENCE __asm__ volatile("" ::: "memory")
#define APART __attribute__((noinline))
#define ANY_ALIAS __attribute__((may_alias))
#else
void *memmove(void *, const void *, size_t);
#define MOVE_MEMORY memmove
#define FENCE
#define APART
#define ANY_ALIAS volatile
#endif

#define BYTES_AT(address) ((char *)(uintptr_t)(address))

/* A lane is read at the type at which it was written, so compilers can tell lanes apart. Only a
 * program that RETYPES a block uses two types at one address at once. */
#if defined(RETYPES)
#define LANE_TYPE(name, type) typedef type ANY_ALIAS name
#else
#define LANE_TYPE(name, type) typedef type name
#endif
LANE_TYPE(I8, int8_t);
LANE_TYPE(I16, int16_t);
LANE_TYPE(I32, int32_t);
LANE_TYPE(I64, int64_t);
LANE_TYPE(U8, uint8_t);
LANE_TYPE(U16, uint16_t);
LANE_TYPE(U32, uint32_t);
LANE_TYPE(U64, uint64_t);
LANE_TYPE(F32, float);
LANE_TYPE(F64, double);

#define LANE(type, address, index) (((type *)(uintptr_t)(address))[index])

#define MOVE_BYTES(to, from, bytes) \
    if ((bytes) != 0)               \
    MOVE_MEMORY(BYTES_AT(to), BYTES_AT(from), (size_t)(bytes))

/* ---- Faults ---- */

#define SHOW(position, number) run->details[position] = number;

#define CHECK_INDEX(index, length, place)                    \
    if (UNLIKELY((uint64_t)(index) >= (uint64_t)(length))) { \
        SHOW(0, index) SHOW(1, length)                       \
        FAIL(LFPL_INDEX, place)                              \
    }

#define CHECK_VIEW(from, to, length, place)                                                   \
    if (UNLIKELY((uint64_t)(to) > (uint64_t)(length) || (uint64_t)(from) > (uint64_t)(to))) { \
        SHOW(0, from) SHOW(1, to) SHOW(2, length)                                             \
        FAIL(LFPL_VIEW, place)                                                                \
    }

/* ---- Blocks ---- */

/* Gives the block of at least one cell, or else the negated fault. */
APART static Word counted_block(State *run, Word cells, size_t stride) {
    Count reused = cells < run->spare ? cells : run->spare;
    if (cells - reused > run->most_cells - run->peak)
        return -LFPL_HEAP_LIMIT;
    FENCE;
    char *block = new_block(run, cells, stride);
    FENCE;
    if (!block)
        return -LFPL_HEAP_FULL;
    run->peak += cells - reused;
    run->spare -= reused;
    /* Elements that take no bytes can be made without end. */
    run->reused += run->reused < INT64_MAX / 2 ? reused : 0;
    return ADDRESS_OF(*block);
}

APART static void discard_block(State *run, Word block) {
    FENCE;
    run->spare += free_block(&run->blocks, BYTES_AT(block));
    run->end = run->blocks.low;
    FENCE;
}

#define NEW_BLOCK(to, cells, stride, place)                               \
    {                                                                     \
        Word made = (cells) != 0 ? counted_block(run, cells, stride) : 0; \
        FAIL_IF(made < 0, (Fault)-made, place)                            \
        to = made;                                                        \
    }

/* One that is lent is negative. */
#define FREE_BLOCK(block) \
    if ((block) > 0)      \
    discard_block(run, block)

#define ROOM(block, address, length, stride) \
    ((block) > 0 ? block_room(BYTES_AT(block), BYTES_AT(address), stride) : (length))

#define REQUEST(number, file, address, length) \
    run->request(run->files, number, file, BYTES_AT(address), length)

/* A word of constant data, which may lead to more of it. */
typedef union {
    Word word;
    const void *link;
} Datum;
