/* The open files of one run, with their buffers, for executables, the native engine and the VM.
 * reference/files.py must behave the same.
 *
 * A file is its descriptor. A negative answer is the system's number for a failure, negated.
 */
#ifndef LFPL_FILES_H
#define LFPL_FILES_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* As in values/system.py, which says what each asks of the system. */
enum { FILE_OPEN, FILE_READ, FILE_WRITE, FILE_CLOSE, FILE_DESCRIBE, FILE_IS_TERMINAL };
enum { FILE_READING, FILE_WRITING, FILE_APPENDING };
enum { FILE_INPUT, FILE_OUTPUT, FILE_ERROR, STANDARD_FILES };
enum { FILE_BUFFER_BYTES = 1 << 16, MOST_BYTES_AT_ONCE = 1 << 20 };

/* `failure` is that of the first write that failed, which each later one and the close give. */
typedef struct {
    bool is_open, is_input;
    char *buffer;
    int64_t start, end, failure;
} OpenFile;

/* Start it with zeros, and a `system` that is given `host` first. */
typedef struct {
    int64_t (*system)(void *host, int request, int64_t number, char *bytes, int64_t length);
    void *host;
    OpenFile *open; /* by descriptor */
    int64_t count;
    enum { NOT_ASKED, NO_TERMINAL, A_TERMINAL } output;
} Files;

static inline bool enter_file(Files *files, int64_t descriptor, bool is_input) {
    if (descriptor >= files->count) {
        int64_t count = 2 * descriptor + STANDARD_FILES;
        OpenFile *open = realloc(files->open, (size_t)count * sizeof *open);
        if (!open)
            return false;
        memset(open + files->count, 0, (size_t)(count - files->count) * sizeof *open);
        files->open = open;
        files->count = count;
    }
    files->open[descriptor] = (OpenFile){.is_open = true, .is_input = is_input};
    return true;
}

static inline int64_t fewer_bytes(int64_t one, int64_t other) { return one < other ? one : other; }

static inline bool has_buffer(OpenFile *file) {
    return file->buffer || (file->buffer = malloc(FILE_BUFFER_BYTES));
}

static inline void write_through(Files *files, int64_t descriptor, char *bytes, int64_t length) {
    OpenFile *file = &files->open[descriptor];
    for (int64_t at = 0; at < length && !file->failure; at += MOST_BYTES_AT_ONCE)
        file->failure = files->system(files->host, FILE_WRITE, descriptor, bytes + at,
                                      fewer_bytes(length - at, MOST_BYTES_AT_ONCE));
}

static inline void flush_file(Files *files, int64_t descriptor) {
    OpenFile *file = &files->open[descriptor];
    write_through(files, descriptor, file->buffer, file->end);
    file->end = 0;
}

static inline int64_t open_file(Files *files, int64_t mode, char *name, int64_t length) {
    int64_t descriptor = files->system(files->host, FILE_OPEN, mode, name, length);
    if (descriptor < 0 || enter_file(files, descriptor, mode == FILE_READING))
        return descriptor;
    files->system(files->host, FILE_CLOSE, descriptor, NULL, 0);
    return -ENOMEM;
}

static inline int64_t read_file(Files *files, int64_t descriptor, char *bytes, int64_t room) {
    OpenFile *file = &files->open[descriptor];
    if (!file->is_input || room <= 0)
        return file->is_input ? 0 : -EBADF;
    if (file->start == file->end) {
        if (descriptor == FILE_INPUT)
            flush_file(files, FILE_OUTPUT); /* it may hold a prompt */
        if (room >= FILE_BUFFER_BYTES || !has_buffer(file))
            return files->system(files->host, FILE_READ, descriptor, bytes,
                                 fewer_bytes(room, MOST_BYTES_AT_ONCE));
        int64_t got =
            files->system(files->host, FILE_READ, descriptor, file->buffer, FILE_BUFFER_BYTES);
        if (got <= 0)
            return got;
        file->start = 0;
        file->end = got;
    }
    int64_t count = fewer_bytes(room, file->end - file->start);
    memcpy(bytes, file->buffer + file->start, (size_t)count);
    file->start += count;
    return count;
}

static inline int64_t write_file(Files *files, int64_t descriptor, char *bytes, int64_t length) {
    OpenFile *file = &files->open[descriptor];
    if (file->is_input)
        return -EBADF;
    if (descriptor == FILE_ERROR)
        flush_file(files, FILE_OUTPUT);
    if (file->end + length > FILE_BUFFER_BYTES)
        flush_file(files, descriptor);
    if (length > FILE_BUFFER_BYTES || descriptor == FILE_ERROR || !has_buffer(file)) {
        write_through(files, descriptor, bytes, length);
    } else if (length > 0) {
        memcpy(file->buffer + file->end, bytes, (size_t)length);
        file->end += length;
        if (descriptor == FILE_OUTPUT && files->output == NOT_ASKED) {
            int64_t answer = files->system(files->host, FILE_IS_TERMINAL, descriptor, NULL, 0);
            files->output = answer > 0 ? A_TERMINAL : NO_TERMINAL;
        }
        if (descriptor == FILE_OUTPUT && files->output == A_TERMINAL &&
            memchr(bytes, '\n', (size_t)length))
            flush_file(files, descriptor);
    }
    return file->failure;
}

static inline int64_t close_file(Files *files, int64_t descriptor) {
    OpenFile *file = &files->open[descriptor];
    if (!file->is_input)
        flush_file(files, descriptor);
    int64_t failure = file->failure;
    file->failure = 0;
    if (descriptor < STANDARD_FILES)
        return failure;
    free(file->buffer);
    *file = (OpenFile){0};
    int64_t closing = files->system(files->host, FILE_CLOSE, descriptor, NULL, 0);
    return failure ? failure : closing;
}

/* What compiled code calls. `given` is a Files. */
static inline int64_t request_file(void *given, int request, int64_t number, char *bytes,
                                   int64_t length) {
    Files *files = given;
    for (int each = files->count ? STANDARD_FILES : 0; each < STANDARD_FILES; each++)
        if (!enter_file(files, each, each == FILE_INPUT))
            return -ENOMEM;
    if (request == FILE_OPEN)
        return open_file(files, number, bytes, length);
    if (request == FILE_DESCRIBE)
        return files->system(files->host, request, number, bytes, length);
    if (number < 0 || number >= files->count || !files->open[number].is_open)
        return -EBADF;
    if (request == FILE_CLOSE)
        return close_file(files, number);
    return (request == FILE_READ ? read_file : write_file)(files, number, bytes, length);
}

/* Closes all that is open, and gives the first failure. */
static inline int64_t finish_files(Files *files) {
    int64_t first = 0;
    for (int64_t each = 0; each < files->count; each++) {
        int64_t failure = files->open[each].is_open ? close_file(files, each) : 0;
        first = first ? first : failure;
        free(files->open[each].buffer);
    }
    free(files->open);
    files->open = NULL;
    files->count = 0;
    return first;
}

#endif
