/* A word of the command line to an argument: the word itself, a file, or standard input. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executable.h"

static void read_stream(Source *source, FILE *stream, const char *name) {
    STACK_OF(unsigned char) bytes = {0};
    while (stream && !feof(stream) && !ferror(stream)) {
        bytes.items = grown(bytes.items, bytes.count, &bytes.capacity, 1);
        bytes.count += fread(bytes.items + bytes.count, 1, bytes.capacity - bytes.count, stream);
    }
    if (!stream || ferror(stream))
        system_failed("read", name);
    fclose(stream);
    decode(source, bytes.items, bytes.count);
}

void read_word(const char *word, int position, Word *frame, Pool *pool) {
    char name[32];
    snprintf(name, sizeof name, "<argument %d>", position + 1);
    Source source = {.position = position, .name = name};
    if (!strcmp(word, "-")) {
        source.name = "<stdin>";
        read_stream(&source, stdin, "standard input");
    } else if (*word == '@') {
        source.name = word + 1;
        read_stream(&source, fopen(source.name, "rb"), source.name);
    } else {
        char *copy = strdup(word);
        if (!copy)
            fail_as_a_whole("run/out-of-memory");
        decode(&source, (unsigned char *)copy, strlen(copy));
    }
    read_argument(&source, frame, pool);
    free(source.text);
}
