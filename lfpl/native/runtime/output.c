/* An executable's result. stdio gives up on a full pipe that doesn't block, so this goes round it. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "executable.h"

void output_bytes(const char *bytes, size_t count) {
    errno = -write_whole(STDOUT_FILENO, bytes, count);
    if (errno == EPIPE)
        _Exit(SUCCESS); /* A reader that has gone, as `head` does, is no error. */
    if (errno)
        system_failed("write to", "standard output");
}

void output(const char *text) { output_bytes(text, strlen(text)); }
