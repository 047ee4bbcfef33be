/* What an executable's files ask of the operating system: see values/system.py. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "executable.h"
#include "files.h"

/* Whether a call that has failed is to be made again. It waits where the descriptor would not. */
static bool is_worth_repeating(int descriptor, short event) {
    if (errno != EAGAIN)
        return errno == EINTR;
    poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, -1);
    return true;
}

int write_whole(int descriptor, const char *bytes, size_t count) {
    while (count) {
        ssize_t written = write(descriptor, bytes, count);
        if (written >= 0) {
            bytes += written;
            count -= (size_t)written;
        } else if (!is_worth_repeating(descriptor, POLLOUT)) {
            return -errno;
        }
    }
    return 0;
}

static int64_t read_some(int descriptor, char *bytes, size_t room) {
    ssize_t got;
    while ((got = read(descriptor, bytes, room)) < 0)
        if (!is_worth_repeating(descriptor, POLLIN))
            return -errno;
    return got;
}

static int open_named(const char *name, int64_t mode) {
    static const int flags[] = {O_RDONLY, O_WRONLY | O_CREAT | O_TRUNC,
                                O_WRONLY | O_CREAT | O_APPEND};
    int descriptor;
    while ((descriptor = open(name, flags[mode] | O_CLOEXEC, 0666)) < 0)
        if (errno != EINTR)
            return -errno;
    struct stat status;
    int answer = descriptor;
    if (!fstat(descriptor, &status) && S_ISDIR(status.st_mode))
        answer = -EISDIR;
    else if (descriptor < STANDARD_FILES) /* The process was started without that one. */
        answer = (answer = fcntl(descriptor, F_DUPFD_CLOEXEC, STANDARD_FILES)) < 0 ? -errno : answer;
    if (answer != descriptor)
        close(descriptor);
    return answer;
}

static int open_counted(const char *bytes, size_t length, int64_t mode) {
    if (length && memchr(bytes, 0, length))
        return -EINVAL;
    char *name = calloc(length + 1, 1);
    if (!name)
        return -ENOMEM;
    int answer = open_named(length ? memcpy(name, bytes, length) : name, mode);
    free(name);
    return answer;
}

static int64_t describe(int failure, char *bytes, int64_t room) {
    const char *text = strerror(failure);
    int64_t count = fewer_bytes((int64_t)strlen(text), room);
    if (count)
        memcpy(bytes, text, (size_t)count);
    return count;
}

int64_t ask_system(void *host, int request, int64_t number, char *bytes, int64_t length) {
    (void)host;
    switch (request) {
    case FILE_OPEN: return open_counted(bytes, (size_t)length, number);
    case FILE_READ: return read_some((int)number, bytes, (size_t)length);
    case FILE_WRITE: return write_whole((int)number, bytes, (size_t)length);
    /* An interrupted close has closed the file all the same. */
    case FILE_CLOSE: return close((int)number) && errno != EINTR ? -errno : 0;
    case FILE_DESCRIBE: return describe((int)number, bytes, length);
    default: return isatty((int)number);
    }
}
