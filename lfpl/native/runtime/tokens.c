/* An argument's bytes to text, and its text to tokens. */
#include <stdlib.h>
#include <string.h>

#include "executable.h"

int32_t next_character(const unsigned char *bytes, size_t length, size_t *at) {
    static const int32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    int32_t character = bytes[*at];
    size_t more = character < 0x80 ? 0 : character < 0xE0 ? 1 : character < 0xF0 ? 2 : 3;
    if (more) {
        if (character < 0xC0 || character > 0xF4 || length - *at <= more)
            return -1;
        character &= 0x3F >> more;
    }
    for (size_t i = 1; i <= more; i++) {
        if ((bytes[*at + i] & 0xC0) != 0x80)
            return -1;
        character = character << 6 | (bytes[*at + i] & 0x3F);
    }
    if (character < smallest[more] || character > 0x10FFFF || character >> 11 == 0xD800 >> 11)
        return -1;
    *at += 1 + more;
    return character;
}

static int32_t from_windows_1252(unsigned char byte) {
    static const uint16_t first[32] = {
        0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
        0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
    return byte < 0xA0 ? first[byte - 0x80] : byte;
}

static int32_t next_utf_16(const unsigned char *bytes, size_t length, size_t *at) {
    size_t high = bytes[0] == 0xFF;
    int32_t units[2] = {0xFFFD, 0};
    for (size_t i = 0, place = *at; i < 2 && place + 1 < length; i++, place += 2)
        units[i] = bytes[place + high] << 8 | bytes[place + !high];
    *at += 2;
    if (units[0] >> 10 == 0xD800 >> 10 && units[1] >> 10 == 0xDC00 >> 10) {
        *at += 2;
        return 0x10000 + ((units[0] & 0x3FF) << 10) + (units[1] & 0x3FF);
    }
    return units[0] >> 11 == 0xD800 >> 11 ? 0xFFFD : units[0];
}

char *put_character(char *out, int32_t character) {
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    *out++ = (char)(more ? (0xFF80 >> more) | character >> 6 * more : character);
    while (more--)
        *out++ = (char)(0x80 | (character >> 6 * more & 0x3F));
    return out;
}

/* UTF-16 if a mark says so, else UTF-8 with Windows-1252 for the bytes that don't fit. Line ends
 * become line feeds. */
void decode(Source *source, unsigned char *bytes, size_t length) {
    bool wide = length >= 2 && (!memcmp(bytes, "\xFF\xFE", 2) || !memcmp(bytes, "\xFE\xFF", 2));
    char *out = source->text = length < SIZE_MAX / 4 ? malloc(3 * length + 1) : NULL;
    if (!out)
        fail_as_a_whole("run/out-of-memory");
    int32_t previous = -1;
    for (size_t at = 0; at < length;) {
        int32_t next = (wide ? next_utf_16 : next_character)(bytes, length, &at);
        if (next < 0)
            next = from_windows_1252(bytes[at++]);
        if (next == '\r' || next == 0x85 || next == 0x2028 || next == 0x2029)
            *out++ = '\n';
        else if (!(next == '\n' && previous == '\r') && !(next == 0xFEFF && previous < 0))
            out = put_character(out, next);
        previous = next;
    }
    *out = '\0';
    source->length = (size_t)(out - source->text);
    free(bytes);
}

int32_t character_at(const Source *source, size_t *at) {
    const unsigned char *text = (const unsigned char *)source->text;
    if (*at == source->length)
        return -1;
    return text[*at] < 0x80 ? text[(*at)++] : next_character(text, source->length, at);
}

bool is_space(int32_t c) {
    if (c < 0x80)
        return (c >= '\t' && c <= '\r') || (c >= 0x1C && c <= ' ');
    return c == 0xA0 || c == 0x1680 || c == 0x180E || (c >= 0x2000 && c <= 0x200B) ||
           c == 0x202F || c == 0x205F || c == 0x2060 || c == 0x3000 || c == 0xFEFF;
}

enum { SPACE = OTHER + 1, MINUS, IN_WORD };

/* What the character at `*at` is to the reader. `*at` moves past it. */
static int classify(const Source *source, size_t *at) {
    if (*at == source->length)
        return END;
    const char *text = source->text;
    int32_t c = character_at(source, at);
    switch (c) {
    case ',': case '(': case ')': case ']':
        return c;
    case '[':
        return text[*at] == '|' ? ++*at, OPEN_ARRAY : c;
    case '|':
        return text[*at] == ']' ? ++*at, CLOSE_ARRAY : OTHER;
    case '*':
        return text[*at] == '*' ? ++*at, STARS : OTHER;
    case '<':
        return text[*at] == '>' ? ++*at, DIAMOND : OTHER;
    case '>': case ';':
        return OTHER;
    case 0x2297:
        return STARS;
    case 0x25C7: case 0x22C4: case 0x25CA: case 0x2662:
        return DIAMOND;
    case '-': case 0x2212:
        return MINUS;
    }
    if (is_space(c))
        return SPACE;
    if (c >= '0' && c <= '9')
        return INTEGER;
    return c >= 0x80 || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z') ? NAME : IN_WORD;
}

void add_digit(Integer *number, int base, int digit) {
    /* The first test saves a division. */
    if (number->size >> 59 && number->size > (UINT64_MAX - (unsigned)digit) / (unsigned)base)
        number->is_huge = true;
    else
        number->size = (unsigned)base * number->size + (unsigned)digit;
}

/* The end of the quotes that open at `start`, or 0 if they don't close on that line. */
static size_t end_of_quotes(const Source *source, size_t start) {
    const char *text = source->text;
    for (size_t at = start + 1; text[at] && text[at] != '\n'; at++) {
        if (text[at] == text[start])
            return at + 1;
        at += text[at] == '\\' && text[at + 1] && text[at + 1] != '\n';
    }
    return 0;
}

static bool is_in_word(int kind) {
    return kind == INTEGER || kind == NAME || kind == MINUS || kind == IN_WORD;
}

Token next_token(const Source *source, size_t at) {
    Token token = {.kind = SPACE, .end = at};
    while (token.kind == SPACE) {
        token.start = token.end;
        token.kind = classify(source, &token.end);
    }
    if (!is_in_word(token.kind))
        return token;
    char first = source->text[token.start];
    if ((first == '"' || first == '\'') && (at = end_of_quotes(source, token.start)))
        return (Token){.kind = first == '"' ? TEXT : CHARACTER, .start = token.start, .end = at};
    for (at = token.end; is_in_word(classify(source, &at));)
        token.end = at;
    if (token.kind != NAME)
        classify_number(source, &token);
    return token;
}

/* A name's `'` may be written as a prime. */
bool spells(const Source *source, Token token, const char *name) {
    const char *at = source->text + token.start, *end = source->text + token.end;
    for (; at < end && *name; name++) {
        bool is_prime = *name == '\'' &&
                        (!strncmp(at, "\xE2\x80\xB2", 3) || !strncmp(at, "\xE2\x80\x99", 3));
        if (!is_prime && *at != *name)
            return false;
        at += is_prime ? 3 : 1;
    }
    return at == end && !*name;
}
