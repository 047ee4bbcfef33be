/* Floats that have the same bits everywhere, whatever flags this file is compiled with.
 * This comes first, so that its pragmas hold for every function. */
#include <stdbool.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) || \
    defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__)
#define LOOSE_FLOATS
#endif

/* Compilers fuse some products and sums even when told not to, if they have the instruction. */
#if defined(__FMA__) || defined(__FMA4__) || defined(__AVX512F__)
#define FUSING_X86
#endif

#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#if defined(FUSING_X86)
#pragma clang attribute push(__attribute__((target("no-fma,no-fma4,no-avx512f"))), apply_to = function)
#define END_OF_FLOATS _Pragma("clang attribute pop")
#endif
#if defined(LOOSE_FLOATS)
#error "LFPL's floats are exact: compile this file with -fno-fast-math"
#endif
#elif defined(__GNUC__)
#if defined(__i386__) && !defined(__SSE2_MATH__)
#pragma GCC target("sse2", "fpmath=sse")
#define FORCED_SSE
#endif
#if defined(LOOSE_FLOATS)
#pragma GCC optimize("no-fast-math", "no-unsafe-math-optimizations", "no-finite-math-only")
#pragma GCC optimize("no-associative-math", "no-reciprocal-math", "signed-zeros")
#endif
#if defined(FUSING_X86)
#pragma GCC target("no-fma", "no-fma4", "no-avx512f")
#elif defined(__FP_FAST_FMA) || defined(__FP_FAST_FMAF)
#pragma GCC optimize("fp-contract=off")
#endif
#if defined(__ARM_FEATURE_COMPLEX) && __GNUC__ < 13
#pragma GCC optimize("no-tree-vectorize")
#endif
#else
#pragma STDC FP_CONTRACT OFF
#endif

#ifndef END_OF_FLOATS
#define END_OF_FLOATS
#endif

/* The x87 rounds twice. */
#if defined(__FLT_EVAL_METHOD__) && __FLT_EVAL_METHOD__ == 2 && !defined(FORCED_SSE)
#error "LFPL's floats need arithmetic in their own width: compile with -msse2 -mfpmath=sse"
#endif

typedef union {
    int64_t word;
    double real;
} DoubleBits;

typedef union {
    uint32_t word;
    float real;
} FloatBits;

#define AS_DOUBLE(bits) ((DoubleBits){.word = bits}.real)
#define AS_FLOAT(bits) ((FloatBits){.word = (uint32_t)(bits)}.real)
#define DOUBLE_BITS(value) ((DoubleBits){.real = value}.word)
#define FLOAT_BITS(value) ((int64_t)(FloatBits){.real = value}.word)

/* A freestanding program has no math.h. */
double sqrt(double), fabs(double), floor(double), ceil(double), fmod(double, double);
double exp(double), log(double), pow(double, double);
double sin(double), cos(double), tan(double), atan(double), atan2(double, double);

/* These are not correctly rounded, so a compiler that knew which is called might work out other
 * bits than the C library's. */
#define CALL_1(function, x) ((double (*volatile)(double)){function})(x)
#define CALL_2(function, x, y) ((double (*volatile)(double, double)){function})(x, y)

#if defined(__GNUC__) && !defined(LFPL_PORTABLE)
#define FABS __builtin_fabs
#define FLOOR __builtin_floor
#define CEIL __builtin_ceil
#else
#define FABS(x) AS_DOUBLE(DOUBLE_BITS(x) & INT64_MAX)
#define FLOOR floor
#define CEIL ceil
#endif

/* One instruction, where a compiler would add a call that sets `errno`. */
#if defined(__GNUC__) && defined(__NO_MATH_ERRNO__) && !defined(LOOSE_FLOATS)
#define SQRT __builtin_sqrt
#elif defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__)) && !defined(LFPL_PORTABLE)
static inline double SQRT(double x) {
#if defined(__aarch64__)
    __asm__("fsqrt %d0, %d0" : "+w"(x));
#elif defined(__AVX__)
    __asm__("vsqrtsd %0, %0, %0" : "+x"(x));
#else
    __asm__("sqrtsd %0, %0" : "+x"(x));
#endif
    return x;
}
#else
static inline double SQRT(double x) { return x < 0 ? AS_DOUBLE(INT64_MAX) : sqrt(x); }
#endif

/* Whether a finite double would round to an infinite float. */
static inline bool exceeds_float(double x) {
    return FABS(x) >= 0x1.ffffffp127 && FABS(x) <= 0x1.fffffffffffffp1023;
}
