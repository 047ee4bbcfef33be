/* A stand-alone executable's command line, which follows that of `lfpl run`. */
#undef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#undef _XOPEN_SOURCE
#define _XOPEN_SOURCE 700
#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "executable.h"
#include "files.h"
#include "host.h"

/* A larger limit is no limit on any machine. */
#define UNLIMITED ((Count)1 << 56)

typedef struct {
    STACK_OF(const char *) arguments;
    Count heap_cells, heap_bytes, stack_bytes;
    bool json;
} Options;

void misused(const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("error: ", stderr);
    vfprintf(stderr, format, values);
    fputs("\n", stderr);
    va_end(values);
    _Exit(MISUSED);
}

void *grown(void *items, size_t count, size_t *capacity, size_t item_size) {
    if (count < *capacity)
        return items;
    *capacity = 2 * count + 64;
    if (count > SIZE_MAX / 4 / item_size || !(items = realloc(items, *capacity * item_size)))
        fail_as_a_whole("run/out-of-memory");
    return items;
}

void system_failed(const char *action, const char *name) {
    const char *reason = errno == EISDIR ? "it is a directory, not a file" : strerror(errno);
    misused("can't %s %s: %c%s", action, *name ? name : "a file with no name",
            tolower((unsigned char)*reason), reason + 1);
}

static _Noreturn void help(const char *command) {
    output("usage: ");
    output(command);
    output(" [OPTION | ARG]...\n\nCalls this function and prints the result:\n\n  ");
    output(program.signature);
    output("\n\nAn ARG is a value such as 7, -1.5, '[1, 2]', '\"text\"' or "
           "'node(1, leaf(2), leaf(3))'.\n"
           "@PATH reads one from a file, and - from standard input: "
           "as text, as a .npy file, or raw for Bytes.\n\n"
           "options:\n"
           "  --heap CELLS  the most cells beyond the arguments' (default: 4 GiB)\n"
           "  --stack SIZE  the call stack's limit, as 64K or 8M (default: 1G)\n"
           "  --json        print the result, time and memory as JSON\n"
           "  -h, --help    print this\n");
    _Exit(SUCCESS);
}

static Count amount(const char *text, const char *wanted) {
    static const char units[] = "KMG";
    const char *at = text;
    Count value = 0;
    for (; *at >= '0' && *at <= '9'; at++)
        value = value > UNLIMITED ? value : 10 * value + (*at - '0');
    const char *unit = *at ? strchr(units, toupper((unsigned char)*at)) : NULL;
    if (at == text || at[unit != NULL])
        misused("the %s, not '%s'", wanted, text);
    int shift = unit ? 10 * (int)(unit - units + 1) : 0;
    return value > UNLIMITED >> shift ? UNLIMITED : value << shift;
}

/* The value of the option `name`, if that is what `**words` is. It may be the next word. */
static const char *value_of(const char *name, char ***words) {
    size_t length = strlen(name);
    if (strncmp(**words, name, length) || ((**words)[length] && (**words)[length] != '='))
        return NULL;
    const char *value = (**words)[length] ? **words + length + 1 : *++*words;
    if (!value)
        misused("`%s` needs a value", name);
    return value;
}

static bool is_option(const char *word) {
    return *word == '-' && (word[1] == '-' || isalpha((unsigned char)word[1])) &&
           strncmp(word, "-inf", 4) && strncmp(word, "-nan", 4);
}

static Options read_options(char **words) {
    Options options = {.heap_cells = UNLIMITED,
                       .heap_bytes = program.heap_bytes,
                       .stack_bytes = program.stack_bytes};
    const char *command = *words, *value;
    int from_input = 0;
    for (bool ended = false; command && *++words;) {
        const char *word = *words;
        if (!strcmp(word, "--")) {
            ended = true;
        } else if (ended || !is_option(word)) {
            PUSH(options.arguments, word);
            from_input += !strcmp(word, "-");
        } else if (!strcmp(word, "-h") || !strcmp(word, "--help")) {
            help(command);
        } else if (!strcmp(word, "--json")) {
            options.json = true;
        } else if ((value = value_of("--heap", &words))) {
            options.heap_cells = amount(value, "heap limit must be a number of cells, 0 or more");
            options.heap_bytes = UNLIMITED;
        } else if ((value = value_of("--stack", &words))) {
            options.stack_bytes =
                amount(value, "stack limit must be a size such as 65536, 64K, 8M or 1G");
        } else {
            misused("there is no option `%s` (see `%s --help`)", word, command);
        }
    }
    if (from_input > 1)
        misused("only one argument can be `-`, which reads all of standard input");
    if (options.arguments.count != (size_t)program.params.field_count)
        misused("%s, but is given %zu", program.takes, options.arguments.count);
    return options;
}

static void on_interrupt(int number) {
    static const char message[] = "interrupted\n";
    ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    /* A shell takes an exit, even with 130, to mean that Ctrl-C was dealt with, and goes on. */
    raise(number);
    _Exit(INTERRUPTED); /* A container's first process outlives its own signal. */
}

static void handle_signals(void) {
    struct sigaction once = {.sa_handler = on_interrupt, .sa_flags = SA_RESETHAND | SA_NODEFER};
    struct sigaction inherited;
    sigemptyset(&once.sa_mask);
    /* A shell has a background job ignore Ctrl-C. */
    if (!sigaction(SIGINT, NULL, &inherited) && inherited.sa_handler != SIG_IGN)
        sigaction(SIGINT, &once, NULL);
    /* The write fails instead, and says why. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void *work(void *argument) {
    perform(argument);
    return NULL;
}

static Options chosen;
static Job job;

/* The run's heap takes much address space, so it waits until the arguments need it, or are read. */
static State *prepared_state(void) {
    if (!job.state &&
        !prepare_job(&job, program.size_classes, chosen.heap_bytes, chosen.stack_bytes))
        fail_as_a_whole("run/out-of-memory");
    return job.state;
}

static void run(void) {
    pthread_t thread;
    prepared_state()->most_cells = chosen.heap_cells;
    Files files = {.system = ask_system};
    job.state->request = request_file;
    job.state->files = &files;
    if (!start_job(&job, &thread, work, &job))
        fail_as_a_whole("run/out-of-memory");
    pthread_join(thread, NULL);
    Word failure = finish_files(&files);
    if (failure && !job.state->fault) {
        job.state->fault = LFPL_OUTPUT;
        job.state->place = (int32_t)program.place_count - 1;
        job.state->details[0] = failure;
    }
    if (job.state->fault)
        fail_in_run(fault_code(&job), job.state);
    trim_heap(&job);
}

static void print_figures(const Pool *pool) {
    const State *state = job.state;
    char text[256];
    snprintf(text, sizeof text,
             "\", \"cells_allocated\": %lld, \"peak_cells\": %lld, \"heap_bytes\": %lld, "
             "\"stack_bytes\": %lld, \"seconds\": %.9f}",
             state->peak + state->reused, pool->cells + state->peak, pool->bytes + heap_used(&job),
             stack_used(&job), job.seconds);
    output(text);
}

int main(int count, char **words) {
    (void)count;
    handle_signals();
    chosen = read_options(words);

    Pool pool = {.run = prepared_state};
    job = (Job){.entry = program.entry,
                .frame = calloc(program.frame_words, sizeof(Word)),
                .stack_margin = program.stack_margin,
                .stack_scale = lfpl_stack_scale};
    if (!job.frame)
        fail_as_a_whole("run/out-of-memory");
    for (int position = 0; position < program.params.field_count; position++)
        read_word(chosen.arguments.items[position], position, job.frame, &pool);
    run();

    if (chosen.json || program.shapes[program.result_shape].kind != UNIT) {
        print_result(chosen.json ? "{\"result\": \"" : "", job.frame, chosen.json);
        if (chosen.json)
            print_figures(&pool);
        output("\n");
    }

    free_pool(&pool);
    free(chosen.arguments.items);
    free(job.frame);
    free_job(&job);
    return SUCCESS;
}
