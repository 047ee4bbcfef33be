/* A library's files are its caller's. The numbers of the requests are those of core/files.py. */
static Word ask_caller(void *given, int request, Word number, char *bytes, Word length) {
    const LIBRARY(files) *files = given;
    Word answer = -LFPL_LIBRARY(UNSUPPORTED);
    if (request == 0 && files && files->open) {
        answer = files->open(files->user, bytes, length, (int)number);
    } else if (request == 1 && files && files->read) {
        answer = files->read(files->user, number, (uint8_t *)bytes, length);
    } else if (request == 2 && files && files->write) {
        for (answer = 0; length > 0 && answer >= 0; length -= answer > 0 ? answer : 0) {
            answer = files->write(files->user, number, (const uint8_t *)bytes, length);
            answer = answer == 0 || answer > length ? -LFPL_LIBRARY(UNSUPPORTED) : answer;
            bytes += answer > 0 ? answer : 0;
        }
        return answer < 0 ? answer : 0;
    } else if (request == 3) {
        return files && files->close ? files->close(files->user, number) : 0;
    } else if (request == 4) {
        answer = files && files->describe ? files->describe(files->user, number, bytes, length) : 0;
        answer = answer < 0 ? 0 : answer;
    }
    /* Compiled code trusts a count. */
    return request != 0 && answer > length ? length : answer;
}

void LIBRARY(use_files)(LIBRARY(context) *context, const LIBRARY(files) *files) {
    state_of(context)->files = (void *)(uintptr_t)files;
}
