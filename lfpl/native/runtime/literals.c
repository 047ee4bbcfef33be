/* Floats, characters, text and integers in other bases: a token to its value, and a float to text.
 *
 * This follows boundary/literals.py, and uses the same words.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executable.h"

/* 16 for what is no digit. */
static int digit_value(char c) {
    int letter = c | 32;
    return c >= '0' && c <= '9' ? c - '0' : letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : 16;
}

const char *after_minus(const char *text) {
    return text + (*text == '-' ? 1 : strncmp(text, "\xE2\x88\x92", 3) ? 0 : 3);
}

/* ---- Numbers ---- */

/* Passes digits, each of which may have `_` before it. */
static const char *after_digits(const char *at, int base, Integer *number) {
    for (;;) {
        const char *digit = *at == '_' ? at + strspn(at, "_") : at;
        if (digit_value(*digit) >= base)
            return at;
        add_digit(number, base, digit_value(*digit));
        at = digit + 1;
    }
}

static const char *after_decimal(const char *at) {
    return digit_value(*at) < 10 ? after_digits(at, 10, &(Integer){0}) : at;
}

void classify_number(const Source *source, Token *token) {
    const char *start = source->text + token->start, *end = source->text + token->end;
    const char *digits = after_minus(start), *at, *next;
    token->number = (Integer){.is_negative = digits > start};
    token->kind = OTHER;
    if (end - digits == 3 && (!memcmp(digits, "inf", 3) || !memcmp(digits, "nan", 3)))
        token->kind = REAL;
    if (digit_value(*digits) >= 10)
        return;
    int mark = *digits == '0' ? digits[1] | 32 : 0, base = mark == 'x' ? 16 : mark == 'b' ? 2 : 10;
    const char *first = digits + 2 * (base != 10);
    at = after_digits(first, base, &token->number);
    if (at == end && at > first) {
        token->kind = INTEGER;
    } else if (base == 10) {
        if (*at == '.' && (next = after_decimal(at + 1)) > at + 1)
            at = next;
        if (*at == 'e' || *at == 'E') {
            const char *power = at + 1 + (at[1] == '-' || at[1] == '+');
            at = (next = after_decimal(power)) > power ? next : at;
        }
        token->kind = at == end ? REAL : OTHER;
    }
}

Word read_float(const Source *source, size_t start, size_t end, const Shape *shape) {
    const char *text = source->text + start, *digits = after_minus(text);
    char small[64], *plain = end - start < sizeof small ? small : malloc(end - start + 1);
    if (!plain)
        fail_as_a_whole("run/out-of-memory");
    size_t length = 0;
    if (digits > text)
        plain[length++] = '-';
    for (const char *at = digits; at < source->text + end; at++)
        if (*at != '_')
            plain[length++] = *at;
    plain[length] = '\0';
    /* Hexadecimal and binary spell the bits of a word, so a longer one is no float either. */
    bool is_based = strpbrk(plain, "xXbB"), is_name = strpbrk(plain, "nN");
    double value = shape->bits == 64 ? strtod(plain, NULL) : strtof(plain, NULL);
    if (plain != small)
        free(plain);
    if (is_based || (isinf(value) && !is_name))
        refuse(source, start, "range", range_hint(shape), "this number is out of range");
    return word_of_float(value, shape->bits);
}

Word integer_as_float(Integer number, int bits) {
    double size = bits == 64 ? (double)number.size : (float)number.size;
    return word_of_float(number.is_negative && number.size ? -size : size, bits);
}

/* ---- Characters and text ---- */

static _Noreturn void no_escape(const Source *source, size_t start, size_t end) {
    refuse(source, start, "syntax", "the escapes are \\n \\r \\t \\0 \\\\ \\\" \\xNN and \\u{N}",
           "`%.*s` is no escape", shown_length(source, start, end), source->text + start);
}

/* The character or the escape at `*at`, which moves past it. `\xNN` is a byte. */
static int32_t next_piece(const Source *source, size_t *at, bool *is_byte) {
    static const char letters[] = "nrt0\\\"'", meanings[] = "\n\r\t\0\\\"'";
    size_t start = *at;
    const char *text = source->text + start;
    int32_t c = character_at(source, at);
    *is_byte =
        c == '\\' && text[1] == 'x' && digit_value(text[2]) < 16 && digit_value(text[3]) < 16;
    if (c != '\\')
        return c;
    if (*is_byte)
        return *at += 3, 16 * digit_value(text[2]) + digit_value(text[3]);
    size_t count =
        text[1] == 'u' && text[2] == '{' ? strspn(text + 3, "0123456789abcdefABCDEF") : 0;
    if (count && count <= 6 && text[3 + count] == '}') {
        *at += 3 + count;
        c = (int32_t)strtol(text + 3, NULL, 16);
        if (c > 0x10FFFF || c >> 11 == 0xD800 >> 11)
            no_escape(source, start, *at);
        return c;
    }
    character_at(source, at);
    const char *letter = strchr(letters, text[1]);
    if (!letter)
        no_escape(source, start, *at);
    return meanings[letter - letters];
}

size_t read_text(const Source *source, Token token, char *bytes) {
    size_t length = 0;
    for (size_t at = token.start + 1; at < token.end - 1;) {
        bool is_byte;
        int32_t c = next_piece(source, &at, &is_byte);
        char encoded[4] = {(char)c};
        size_t count = is_byte ? 1 : (size_t)(put_character(encoded, c) - encoded);
        if (bytes)
            memcpy(bytes + length, encoded, count);
        length += count;
    }
    return length;
}

bool read_character(const Source *source, Token token, Integer *number) {
    size_t count = 0;
    bool is_byte;
    for (size_t at = token.start + 1; at < token.end - 1; count++)
        *number = (Integer){.size = (uint64_t)next_piece(source, &at, &is_byte)};
    return count == 1;
}

/* ---- Printing floats ---- */

/* The number `digits` times ten to the `power`. */
typedef struct {
    unsigned long long digits;
    int power;
} Digits;

static bool reads_back(Digits written, double size, int bits) {
    char text[48];
    snprintf(text, sizeof text, "%llue%d", written.digits, written.power);
    return (bits == 64 ? strtod(text, NULL) : strtof(text, NULL)) == size;
}

static Digits rounded(double size, int count) {
    char text[48], *at = text;
    snprintf(text, sizeof text, "%.*e", count - 1, size);
    Digits written = {0};
    for (; *at != 'e'; at++)
        if (*at != '.')
            written.digits = 10 * written.digits + (unsigned)(*at - '0');
    written.power = atoi(at + 1) - (count - 1);
    return written;
}

static Digits shortest(double size, int bits) {
    bool is_normal = size >= (bits == 64 ? 0x1p-1022 : 0x1p-126);
    bool is_power_of_two = !((uint64_t)word_of_float(size, 64) << 12);
    /* So many digits survive the round trip, so any fewer come with zeros after them. */
    for (int count = !is_normal ? 1 : bits == 64 ? 15 : 6;; count++) {
        Digits written = rounded(size, count);
        if (count == (bits == 64 ? 17 : 9) || reads_back(written, size, bits))
            return written;
        /* Above a power of two the floats are further apart, so digits further away can serve. */
        written.digits++;
        if (is_power_of_two && reads_back(written, size, bits))
            return written;
    }
}

void show_float(double value, int bits, char text[static FLOAT_TEXT]) {
    if (signbit(value) && !isnan(value))
        *text++ = '-', value = -value;
    if (!isfinite(value) || value == 0) {
        strcpy(text, isnan(value) ? "nan" : value == 0 ? "0.0" : "inf");
        return;
    }
    Digits written = shortest(value, bits);
    for (; written.digits % 10 == 0; written.power++)
        written.digits /= 10;
    char digits[21];
    int count = snprintf(digits, sizeof digits, "%llu", written.digits);
    int whole = count + written.power;
    if (whole > 16 || whole < -3) {
        sprintf(text, "%c%s%.16se%+03d", digits[0], count > 1 ? "." : "", digits + 1,
                (short)(whole - 1));
        return;
    }
    /* Each place counts from the first digit. At least one is shown on each side of the point. */
    for (int place = whole > 0 ? 0 : whole - 1; place < count || place <= whole; place++) {
        if (place == whole)
            *text++ = '.';
        *text++ = place >= 0 && place < count ? digits[place] : '0';
    }
    *text = '\0';
}
