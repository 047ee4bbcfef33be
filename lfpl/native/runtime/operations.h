/* What compiled code is written in. In scope are the State `run` and the label `failed`.
 *
 * Most are macros so that an unoptimised build makes no calls for them.
 */
#if defined(__GNUC__)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define COLD __attribute__((cold, noinline))
#else
#define UNLIKELY(condition) (condition)
#define COLD
#endif

/* For a function so long that optimising it would take minutes. */
#if defined(__clang__)
#define UNOPTIMISED __attribute__((optnone, noinline))
#elif defined(__GNUC__)
#define UNOPTIMISED __attribute__((optimize("O0"), noinline))
#else
#define UNOPTIMISED
#endif

#if defined(__SANITIZE_ADDRESS__)
#define ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define ADDRESS_SANITIZER
#endif
#endif

/* ---- Faults ---- */

#if defined(HOSTED) && !defined(ADDRESS_SANITIZER)
/* A fault leaves by a jump. So calls need no test after them, and the compiler can see that a
 * function which only reads is pure. AddressSanitizer can't follow a jump out of a deep stack. */
#include <setjmp.h>

COLD _Noreturn static void escape(State *run, Fault cause, int32_t place) {
    run->fault = cause;
    run->place = place;
    longjmp(*(jmp_buf *)run->escape, 1);
}

#define FAIL(cause, at) escape(run, cause, (int32_t)at);
#define PASS_ON_FAULT
#else
#define FAIL(cause, at)       \
    run->fault = cause;       \
    run->place = (int32_t)at; \
    goto failed;
#define PASS_ON_FAULT         \
    if (UNLIKELY(run->fault)) \
    goto failed
#endif

#define FAIL_IF(condition, cause, at) \
    if (UNLIKELY(condition)) {        \
        FAIL(cause, at)               \
    }

/* A library with no arrays has only whole constants, which end in a zero byte. */
#if defined(WITHOUT_ARRAYS)
#define SET_MESSAGE(address, length) run->message = (const char *)(uintptr_t)(address);
#else
#define SET_MESSAGE(address, length)                   \
    run->message = (const char *)(uintptr_t)(address); \
    run->details[0] = length;
#endif

/* ---- The stack ---- */

/* Optimised frames are about as large as the VM's. Others get more room, to go as deep. */
#if defined(HOSTED) && defined(__OPTIMIZE__) && !defined(ADDRESS_SANITIZER)
const int lfpl_stack_scale = 1;
#elif defined(HOSTED)
const int lfpl_stack_scale = 4;
#endif

/* Asking for the frame's address would cost every recursive function a register. */
#if defined(__GNUC__) && defined(__x86_64__) && defined(__LP64__)
#define READ_STACK_POINTER(to) __asm__("mov {%%rsp, %0|%0, rsp}" : "=r"(to))
#elif defined(__GNUC__)
#define READ_STACK_POINTER(to) to = __builtin_frame_address(0)
#else
#define READ_STACK_POINTER(to) to = (char *)(char[1]){0}
#endif

#define CHECK_STACK(place)                                                              \
    {                                                                                   \
        register char *here;                                                            \
        READ_STACK_POINTER(here);                                                       \
        FAIL_IF((uintptr_t)here < (uintptr_t)run->stack_limit, LFPL_STACK_LIMIT, place) \
    }

/* ---- Arithmetic ---- */

#if defined(__GNUC__) && UINTPTR_MAX > UINT32_MAX && !defined(LFPL_PORTABLE)
#define BUILT_IN_ARITHMETIC
#define ADD_OVERFLOWS __builtin_add_overflow
#define SUB_OVERFLOWS __builtin_sub_overflow
#define MUL_OVERFLOWS __builtin_mul_overflow
#define QUOTIENT(a, b) ((Word)(a) / (b))
#define REMAINDER(a, b) ((Word)(a) % (b))
#else
/* A 32-bit compiler would call its own library to divide, which a freestanding program may lack. */
static uint64_t magnitude(Word a) { return a < 0 ? 0 - (uint64_t)a : (uint64_t)a; }

static Word with_sign(uint64_t size, bool negative) {
    return negative && size ? -(Word)(size - 1) - 1 : (Word)size;
}

static bool ADD_OVERFLOWS(Word a, Word b, Word *sum) {
    if (b < 0 ? a < INT64_MIN - b : a > INT64_MAX - b)
        return true;
    *sum = a + b;
    return false;
}

static bool SUB_OVERFLOWS(Word a, Word b, Word *difference) {
    if (b < 0 ? a > INT64_MAX + b : a < INT64_MIN + b)
        return true;
    *difference = a - b;
    return false;
}

static bool passes_64_bits(uint64_t x, uint64_t y) {
    uint64_t low = (x & UINT32_MAX) * (y & UINT32_MAX);
    uint64_t middle = (x >> 32) * (y & UINT32_MAX) + (x & UINT32_MAX) * (y >> 32) + (low >> 32);
    return (x >> 32 && y >> 32) || middle >> 32;
}

static bool MUL_OVERFLOWS(Word a, Word b, Word *product) {
    uint64_t x = magnitude(a), y = magnitude(b);
    bool negative = (a < 0) != (b < 0);
    if (passes_64_bits(x, y) || x * y > (uint64_t)INT64_MAX + negative)
        return true;
    *product = with_sign(x * y, negative);
    return false;
}

static uint64_t UNSIGNED_QUOTIENT(uint64_t bits, uint64_t divisor) {
    uint64_t rest = 0;
    for (int step = 0; step < 64; step++) {
        rest = rest << 1 | bits >> 63;
        bits <<= 1;
        if (rest >= divisor) {
            rest -= divisor;
            bits |= 1;
        }
    }
    return bits;
}

static Word QUOTIENT(Word a, Word b) {
    return with_sign(UNSIGNED_QUOTIENT(magnitude(a), magnitude(b)), (a < 0) != (b < 0));
}

static Word REMAINDER(Word a, Word b) { return a - QUOTIENT(a, b) * b; }
#endif

#define ADD(to, a, b, place) FAIL_IF(ADD_OVERFLOWS(a, b, &to), LFPL_OVERFLOW, place)
#define SUB(to, a, b, place) FAIL_IF(SUB_OVERFLOWS(a, b, &to), LFPL_OVERFLOW, place)
#define MUL(to, a, b, place) FAIL_IF(MUL_OVERFLOWS(a, b, &to), LFPL_OVERFLOW, place)

/* The hardware traps on the smallest number over -1, even for the remainder. */
#define DIVIDE(to, operation, a, b, place, by_minus_one)        \
    {                                                           \
        register Word divisor = b;                              \
        if (UNLIKELY((uint64_t)divisor + 1 <= 1)) {             \
            FAIL_IF(divisor == 0, LFPL_DIVISION_BY_ZERO, place) \
            by_minus_one;                                       \
        } else                                                  \
            to = operation(a, divisor);                         \
    }
#define DIV(to, a, b, place) DIVIDE(to, QUOTIENT, a, b, place, SUB(to, 0, a, place))
#define MOD(to, a, b, place) DIVIDE(to, REMAINDER, a, b, place, to = 0)

/* ---- Cells ---- */

/* Any cell can become any constructor. So a struct only gives offsets, and every access is to a
 * Word, which keeps the rules of aliasing. */
#define WORD_AT(address) (*(Word *)(uintptr_t)(address))
#define ADDRESS_OF(word) ((Word)(uintptr_t)&(word))
#define FIELD(layout, value, field) \
    (*(Word *)(void *)((char *)(uintptr_t)(value) - layout##_TAG + offsetof(struct layout, field)))
#define TAG(value) ((value) & 7)

/* With ONE_FREE_LIST, its length is `spare`, which then needs no counting. */
#define NEW(to, size_class, bytes, place)                                    \
    {                                                                        \
        register Word *cell = run->free_cells[size_class];                   \
        if (ONE_FREE_LIST ? cell != NULL : run->spare > 0) {                 \
            run->reused++;                                                   \
            if (!ONE_FREE_LIST)                                              \
                run->spare--;                                                \
        } else                                                               \
            FAIL_IF(++run->peak > run->most_cells, LFPL_HEAP_LIMIT, place)   \
        if (cell) {                                                          \
            run->free_cells[size_class] = &WORD_AT(*cell);                   \
        } else {                                                             \
            FAIL_IF(run->end - run->next < bytes, LFPL_HEAP_FULL, place)     \
            cell = (Word *)(void *)run->next;                                \
            run->next += bytes;                                              \
        }                                                                    \
        to = ADDRESS_OF(*cell);                                              \
    }

#define DISPOSE(cell, size_class)                                     \
    {                                                                 \
        WORD_AT(cell) = (Word)(uintptr_t)run->free_cells[size_class]; \
        run->free_cells[size_class] = &WORD_AT(cell);                 \
        if (!ONE_FREE_LIST)                                           \
            run->spare++;                                             \
    }

/* ---- Scratch ---- */

/* A comparison takes no cell, so it can work in the memory that cells have not reached. */
#define SCRATCH(word) (((Word *)(void *)run->next)[word])
#if defined(HOSTED)
#define NOTE_SCRATCH(words)
#else
#define NOTE_SCRATCH(words)                        \
    if ((char *)&SCRATCH(words) > run->high_water) \
    run->high_water = (char *)&SCRATCH(words)
#endif
#define NEED_SCRATCH(words, place)                                     \
    FAIL_IF(run->end - run->next < 8 * (words), LFPL_HEAP_FULL, place) \
    NOTE_SCRATCH(words)
