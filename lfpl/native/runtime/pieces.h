/* Reads and writes the words of a value where it lies, packed (see core/packing.py) or not.
 * Python's boundary and that of an executable share this. */
#ifndef LFPL_PIECES_H
#define LFPL_PIECES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* One word of a value: `bits` bits, from bit `shift` of the `size` bytes at `offset`. */
typedef struct {
    int offset, size, shift, bits;
    bool is_signed;
} Piece;

/* The word of this `number` in a frame, a cell or an element. With no `pieces`, all are whole. */
typedef struct {
    char *start;
    const Piece *pieces;
    ptrdiff_t number;
} Place;

static inline Place place_after(Place place, ptrdiff_t words) {
    return (Place){place.start, place.pieces, place.number + words};
}

static inline char *bytes_at(Place place) {
    return place.start + (place.pieces ? place.pieces[place.number].offset : 8 * place.number);
}

static inline uint64_t load_unit(const char *bytes, int size) {
    uint8_t one;
    uint16_t two;
    uint32_t four;
    uint64_t eight;
    switch (size) {
    case 1: return memcpy(&one, bytes, 1), one;
    case 2: return memcpy(&two, bytes, 2), two;
    case 4: return memcpy(&four, bytes, 4), four;
    default: return memcpy(&eight, bytes, 8), eight;
    }
}

static inline void store_unit(char *bytes, int size, uint64_t unit) {
    switch (size) {
    case 1: memcpy(bytes, &(uint8_t){(uint8_t)unit}, 1); break;
    case 2: memcpy(bytes, &(uint16_t){(uint16_t)unit}, 2); break;
    case 4: memcpy(bytes, &(uint32_t){(uint32_t)unit}, 4); break;
    default: memcpy(bytes, &unit, 8);
    }
}

static inline int64_t word_at(Place place) {
    if (!place.pieces)
        return (int64_t)load_unit(bytes_at(place), 8);
    Piece piece = place.pieces[place.number];
    uint64_t top = (uint64_t)1 << (piece.bits - 1);
    uint64_t bits = load_unit(bytes_at(place), piece.size) >> piece.shift & (2 * top - 1);
    return (int64_t)(piece.is_signed ? (bits ^ top) - top : bits);
}

static inline void set_word(Place place, int64_t word) {
    char *bytes = bytes_at(place);
    if (!place.pieces) {
        store_unit(bytes, 8, (uint64_t)word);
        return;
    }
    Piece piece = place.pieces[place.number];
    uint64_t mask = UINT64_MAX >> (64 - piece.bits) << piece.shift;
    uint64_t others = piece.bits < 8 * piece.size ? load_unit(bytes, piece.size) & ~mask : 0;
    store_unit(bytes, piece.size, others | ((uint64_t)word << piece.shift & mask));
}

/* The words of an array. */
enum { ARRAY_BLOCK, ARRAY_FIRST, ARRAY_LENGTH };

static inline void set_array(Place place, bool has_block, const char *first, int64_t length) {
    set_word(place_after(place, ARRAY_BLOCK), has_block ? (int64_t)(intptr_t)first : 0);
    set_word(place_after(place, ARRAY_FIRST), (int64_t)(intptr_t)first);
    set_word(place_after(place, ARRAY_LENGTH), length);
}

static inline char *first_element(Place array) {
    return (char *)(intptr_t)word_at(place_after(array, ARRAY_FIRST));
}

static inline int64_t array_length(Place array) {
    return word_at(place_after(array, ARRAY_LENGTH));
}

/* A float's word is its bits. An F32 is rounded, and must not be finite and too large. */
static inline int64_t word_of_float(double value, int bits) {
    return (int64_t)(bits == 64 ? load_unit((char *)&value, 8)
                                : load_unit((char *)&(float){(float)value}, 4));
}

static inline double float_of_word(int64_t word, int bits) {
    double wide;
    float narrow;
    memcpy(&wide, &word, sizeof wide);
    memcpy(&narrow, &(uint32_t){(uint32_t)word}, sizeof narrow);
    return bits == 64 ? wide : narrow;
}

static inline bool is_too_large_for_f32(double value) {
    double size = value < 0 ? -value : value;
    return size >= 0x1.ffffffp127 && size <= 0x1.fffffffffffffp1023;
}

#endif
