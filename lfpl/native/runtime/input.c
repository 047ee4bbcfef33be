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

typedef STACK_OF(unsigned char) Contents;

static Contents read_all(int descriptor, const char *name) {
    if (descriptor < 0)
        system_failed("read", name);
    Contents bytes = {0};
    for (size_t more = 1; more; bytes.count += more) {
        bytes.items = grown(bytes.items, bytes.count, &bytes.capacity, 1);
        more = read_some(descriptor, bytes.items + bytes.count, bytes.capacity - bytes.count, name);
    }
    close(descriptor);
    return bytes;
}

static void read_decoded(Source *source, Word *frame, Pool *pool) {
    read_argument(source, frame, pool);
    free(source->text);
}

/* The parameter's type says whether the file is raw bytes. If not, it is numbers or a text. */
static void read_file(Source *source, Contents bytes, Word *frame, Pool *pool) {
    Field param = program.params.fields[source->position];
    const Shape *shape = &program.shapes[param.shape];
    if (shape->is_bytes) {
        Place place = {(char *)frame, NULL, param.offset};
        char *first = new_array(pool, shape, place, bytes.count);
        if (first)
            memcpy(first, bytes.items, bytes.count);
        free(bytes.items);
    } else if (bytes.count >= 6 && !memcmp(bytes.items, "\x93NUMPY", 6)) {
        read_npy(source, bytes.items, bytes.count, frame, pool);
        free(bytes.items);
    } else {
        decode(source, bytes.items, bytes.count);
        if (strlen(source->text) < source->length)
            misused("%s is a binary file: an argument is text, such as `[1, 2]`, or a .npy file",
                    source->name);
        /* That is a list of no numbers, but it is also what a failed export leaves. */
        if (!source->text[strspn(source->text, " \t\n\v\f")])
            fprintf(stderr, "note: %s is empty\n", source->name);
        read_decoded(source, frame, pool);
    }
}

void read_word(const char *word, int position, Word *frame, Pool *pool) {
    char name[32];
    snprintf(name, sizeof name, "<argument %d>", position + 1);
    Source source = {.position = position, .name = name};
    if (!strcmp(word, "-")) {
        source.name = "<stdin>";
        read_file(&source, read_all(STDIN_FILENO, "standard input"), frame, pool);
    } else if (*word == '@') {
        source.name = word + 1;
        read_file(&source, read_all(open(source.name, O_RDONLY), source.name), frame, pool);
    } else {
        char *copy = strdup(word);
        if (!copy)
            fail_as_a_whole("run/out-of-memory");
        decode(&source, (unsigned char *)copy, strlen(copy));
        read_decoded(&source, frame, pool);
    }
}
