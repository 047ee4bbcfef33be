#include "harness.h"

static uint32_t entry(uint32_t c) {
    for (int bit = 0; bit < 8; bit++) c = c & 1 ? c >> 1 ^ 0xedb88320 : c >> 1;
    return c;
}

static uint32_t crc(const uint32_t *table, uint32_t before, const uint8_t *text, int64_t n) {
    uint32_t c = ~before;
    for (int64_t i = 0; i < n; i++) c = table[(c ^ text[i]) & 0xff] ^ c >> 8;
    return ~c;
}

static int64_t run(int64_t n) {
    uint32_t table[256], c = 0;
    for (uint32_t byte = 0; byte < 256; byte++) table[byte] = entry(byte);
    uint8_t *text = malloc(n);
    for (int64_t i = 0; i < n; i++) text[i] = (uint8_t)(i * i / 7);
    for (int round = 0; round < 100; round++) c = crc(table, c, text, n);
    free(text);
    return c;
}
