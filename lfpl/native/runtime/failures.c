/* What an executable says when its run fails, in the words of diagnostics/faults.py. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executable.h"

/* Nothing in the text can drive a terminal. */
static void print_text(const char *text, size_t length) {
    const unsigned char *bytes = (const unsigned char *)text;
    size_t shown = length < program.text_bytes ? length : program.text_bytes;
    for (size_t at = 0; at < shown;) {
        size_t start = at;
        int32_t c = next_character(bytes, shown, &at);
        at += c < 0;
        if (c == '\n' || c == '\r' || c == '\t')
            fputs(c == '\n' ? "\\n" : c == '\r' ? "\\r" : "\\t", stderr);
        else if (c >= ' ' && (c < 0x7F || c >= 0xA0))
            fwrite(text + start, 1, at - start, stderr);
        else
            while (start < at)
                fprintf(stderr, "\\x%02x", bytes[start++]);
    }
    fputs(shown < length ? "..." : "", stderr);
}

static void print_numbers(const char *detail, const Word *numbers) {
    for (const char *hole; (hole = strstr(detail, "{}")); detail = hole + 2)
        fprintf(stderr, "%.*s%lld", (int)(hole - detail), detail, (long long)*numbers++);
    fputs(detail, stderr);
}

static _Noreturn void fail(const char *code, size_t place, const State *state) {
    const Wording *wording = program.wordings;
    while (strcmp(wording->code, code))
        wording++;
    fprintf(stderr, "error[%s]: %s", code, wording->cause);
    if (state && state->fault == LFPL_ABORT && state->details[0]) {
        fputs(": ", stderr);
        print_text(state->message, (size_t)state->details[0]);
    } else if (state && state->fault == LFPL_OUTPUT) {
        fprintf(stderr, ": %s", strerror((int)-state->details[0]));
    } else if (state && *wording->detail) {
        fputs(": ", stderr);
        print_numbers(wording->detail, state->details);
    }
    fprintf(stderr, "\n%s\nhint: %s\n", program.places[place], wording->hint);
    _Exit(state && state->fault == LFPL_WRONG_ARGUMENT ? MISUSED : FAILED);
}

void fail_as_a_whole(const char *code) { fail(code, program.place_count - 1, NULL); }

void fail_in_run(const char *code, const State *state) { fail(code, (size_t)state->place, state); }
