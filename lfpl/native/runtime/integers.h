/* What integers of other types than N need, beyond C's own operators. */

/* Whether a Word is outside a range, by one comparison. */
#define BEYOND(word, smallest, largest) \
    ((uint64_t)(word) - (uint64_t)(smallest) > (uint64_t)(largest) - (uint64_t)(smallest))

#if defined(BUILT_IN_ARITHMETIC)
static inline bool product_exceeds(uint64_t a, uint64_t b, uint64_t largest) {
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) || product > largest;
}

#define UNSIGNED_QUOTIENT(a, b) ((uint64_t)(a) / (b))
#define UNSIGNED_REMAINDER(a, b) ((uint64_t)(a) % (b))
#else
static inline bool product_exceeds(uint64_t a, uint64_t b, uint64_t largest) {
    return passes_64_bits(a, b) || a * b > largest;
}

static inline uint64_t UNSIGNED_REMAINDER(uint64_t a, uint64_t b) {
    return a - UNSIGNED_QUOTIENT(a, b) * b;
}
#endif
