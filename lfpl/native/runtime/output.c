/* Standard output. stdio gives up on a full pipe that doesn't block, so this goes round it. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "executable.h"

void output_bytes(const char *bytes, size_t count) {
    while (count) {
        ssize_t written = write(STDOUT_FILENO, bytes, count);
        if (written >= 0) {
            bytes += written;
            count -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno == EPIPE) {
            _Exit(SUCCESS); /* A reader that has gone, as `head` does, is no error. */
        } else if (errno != EINTR) {
            system_failed("write to", "standard output");
        }
    }
}

void output(const char *text) { output_bytes(text, strlen(text)); }
