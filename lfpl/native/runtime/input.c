/* A word of the command line to an argument: the word itself, a file, or standard input. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "executable.h"

/* A parent may have left the descriptor non-blocking, and a pause in the input is not its end. */
static size_t read_some(int descriptor, unsigned char *into, size_t room, const char *name) {
    for (;;) {
        ssize_t count = read(descriptor, into, room < 1 << 30 ? room : 1 << 30);
        if (count >= 0)
            return (size_t)count;
        if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            system_failed("read", name);
    }
}

static void read_all(Source *source, int descriptor, const char *name) {
    if (descriptor < 0)
        system_failed("read", name);
    STACK_OF(unsigned char) bytes = {0};
    for (size_t more = 1; more; bytes.count += more) {
        bytes.items = grown(bytes.items, bytes.count, &bytes.capacity, 1);
        more = read_some(descriptor, bytes.items + bytes.count, bytes.capacity - bytes.count, name);
    }
    close(descriptor);
    decode(source, bytes.items, bytes.count);
    if (strlen(source->text) < source->length)
        misused("%s is a binary file: an argument is text, such as `[1, 2]`", source->name);
    /* That is a list of no integers, but it is also what a failed export leaves. */
    if (!source->text[strspn(source->text, " \t\n\v\f")])
        fprintf(stderr, "note: %s is empty\n", source->name);
}

void read_word(const char *word, int position, Word *frame, Pool *pool) {
    char name[32];
    snprintf(name, sizeof name, "<argument %d>", position + 1);
    Source source = {.position = position, .name = name};
    if (!strcmp(word, "-")) {
        source.name = "<stdin>";
        read_all(&source, STDIN_FILENO, "standard input");
    } else if (*word == '@') {
        source.name = word + 1;
        read_all(&source, open(source.name, O_RDONLY), source.name);
    } else {
        char *copy = strdup(word);
        if (!copy)
            fail_as_a_whole("run/out-of-memory");
        decode(&source, (unsigned char *)copy, strlen(copy));
    }
    read_argument(&source, frame, pool);
    free(source.text);
}
