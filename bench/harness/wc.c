/* examples/resources/wc.lfpl in direct C. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <unistd.h>

int main(void) {
    static unsigned char buffer[65536];
    long lines = 0, words = 0, size = 0, got;
    int in_word = 0;
    while ((got = read(0, buffer, sizeof buffer)) > 0) {
        for (long at = 0; at < got; at++) {
            unsigned char byte = buffer[at];
            int is_letter = !(byte == ' ' || (byte >= '\t' && byte <= '\r'));
            lines += byte == '\n';
            words += is_letter > in_word;
            in_word = is_letter;
        }
        size += got;
    }
    printf("%ld %ld %ld\n", lines, words, size);
    return got < 0;
}
