/* An argument's nodes to words and fresh cells, without recursion. */
#include <stdlib.h>

#include "executable.h"

#define CHUNK_BYTES ((size_t)1 << 20)

/* Put `node` in the words of `owner` from `offset` on. With `is_item`, put there the rest of a
 * list, which starts with `node`. The owner is a cell, or the frame. */
typedef struct {
    size_t node;
    const Shape *shape;
    const Alternative *owner;
    Word *words;
    int offset;
    bool is_item;
} Task;

typedef struct {
    const Source *source;
    const Node *nodes;
    Pool *pool;
    STACK_OF(Task) tasks;
} Builder;

static Word *new_cell(Pool *pool, int bytes) {
    if (!pool->next || pool->end - pool->next < bytes) {
        if (!(pool->next = calloc(CHUNK_BYTES, 1)))
            fail_as_a_whole("run/out-of-memory");
        pool->end = pool->next + CHUNK_BYTES;
        PUSH(pool->chunks, pool->next);
    }
    pool->cells++;
    pool->bytes += bytes;
    pool->next += bytes;
    return (Word *)(void *)(pool->next - bytes);
}

/* Makes the alternative where `task` says, and points `task` at the words of its fields. */
static void construct(Builder *builder, Task *task, const Alternative *alternative) {
    Word *word = &task->words[task->offset];
    if (alternative->cell_bytes) {
        task->words = new_cell(builder->pool, alternative->cell_bytes);
        task->owner = alternative;
        task->offset = 0;
        *word = (Word)(uintptr_t)task->words + alternative->tag;
        if (alternative->has_header)
            *task->words = alternative->code;
    } else if (task->shape->has_code) {
        *word = alternative->code;
    }
}

static Task field_task(Task whole, Field field, size_t node) {
    return (Task){node, &program.shapes[field.shape], whole.owner, whole.words,
                  whole.offset + field.offset, false};
}

static void put_item(Builder *builder, Task task) {
    const Alternative *alternative = &task.shape->alternatives[task.node != 0];
    construct(builder, &task, alternative);
    if (task.node) {
        Task rest = field_task(task, alternative->fields[1], builder->nodes[task.node].next);
        rest.is_item = true;
        PUSH(builder->tasks, rest);
        PUSH(builder->tasks, field_task(task, alternative->fields[0], task.node));
    }
}

static void put_alternative(Builder *builder, Task task, const Alternative *alternative) {
    const Node *nodes = builder->nodes, *node = &nodes[task.node];
    size_t given = 0, wanted = (size_t)alternative->field_count;
    for (size_t part = node->first; part; part = nodes[part].next)
        given++;
    if (given != wanted)
        refuse(builder->source, node->start, "fields", NULL,
               "`%s` has %zu field%s, but is given %zu", alternative->name, wanted,
               wanted == 1 ? "" : "s", given);
    construct(builder, &task, alternative);
    /* The first field goes on top, so that the first mistake is the one that is reported. */
    for (size_t i = 0; i < wanted; i++)
        PUSH(builder->tasks, task);
    for (size_t i = 0, part = node->first; part; i++, part = nodes[part].next)
        builder->tasks.items[builder->tasks.count - 1 - i] =
            field_task(task, alternative->fields[i], part);
}

static bool put_name(Builder *builder, Task task) {
    const Source *source = builder->source;
    const Node *node = &builder->nodes[task.node];
    Token name = next_token(source, node->start);
    for (int i = 0; i < task.shape->alternative_count; i++) {
        const Alternative *alternative = &task.shape->alternatives[i];
        if (spells(source, name, alternative->name) ||
            spells(source, name, alternative->decomposed_name)) {
            put_alternative(builder, task, alternative);
            return true;
        }
    }
    if (task.shape->kind == DATA)
        refuse(source, node->start, "constructor", NULL, "`%.*s` is not a constructor of `%s`",
               shown_length(source, name.start, name.end), source->text + name.start,
               task.shape->name);
    if (task.shape->kind != NUMBER || node->first)
        return false;
    task.words[task.offset] = spells(source, name, "true");
    return task.words[task.offset] || spells(source, name, "false");
}

static void put_diamond(Builder *builder, Task task) {
    const struct Diamond *diamond = task.owner->diamonds;
    while (diamond->offset != task.offset)
        diamond++;
    task.words[task.offset] = (Word)(uintptr_t)new_cell(builder->pool, diamond->bytes);
}

static _Noreturn void mismatch(const Builder *builder, Task task) {
    const Source *source = builder->source;
    const Node *node = &builder->nodes[task.node];
    Token name = next_token(source, node->start);
    if (node->kind == NAME)
        refuse(source, node->start, "type", NULL, "expected `%s`, found the constructor `%.*s`",
               task.shape->name, shown_length(source, name.start, name.end),
               source->text + name.start);
    const char *found = node->kind == INTEGER   ? "an integer"
                        : node->kind == DIAMOND ? "a cell"
                        : node->kind == NOTHING ? "`()`"
                        : node->kind == '['     ? "a list"
                        : node->kind == '('     ? "a `&` pair"
                                                : "a `**` pair";
    refuse(source, node->start, "type", NULL, "expected `%s`, found %s", task.shape->name, found);
}

static void put(Builder *builder, Task task) {
    const Node *node = &builder->nodes[task.node];
    Kind kind = task.shape->kind;
    if (kind == NUMBER && node->kind == INTEGER) {
        Integer number = {node->size, node->is_negative, node->is_huge};
        check_range(builder->source, node->start, number, task.shape);
        task.words[task.offset] = (Word)(number.is_negative ? 0 - number.size : number.size);
    } else if (kind == CELL && node->kind == DIAMOND) {
        put_diamond(builder, task);
    } else if (kind == LIST && node->kind == '[') {
        task.node = node->first;
        put_item(builder, task);
    } else if (kind == UNIT && node->kind == NOTHING) {
        return;
    } else if ((kind == TENSOR && node->kind == STARS) || (kind == WITH && node->kind == '(')) {
        put_alternative(builder, task, task.shape->alternatives);
    } else if (node->kind != NAME || !put_name(builder, task)) {
        mismatch(builder, task);
    }
}

void read_argument(Source *source, Word *frame, Pool *pool) {
    Field param = program.params.fields[source->position];
    Parsed parsed = parse(source, &program.shapes[param.shape]);
    Builder builder = {.source = source, .nodes = parsed.nodes, .pool = pool};
    Task whole = {.owner = &program.params, .words = frame};
    PUSH(builder.tasks, field_task(whole, param, parsed.root));
    while (builder.tasks.count) {
        Task task = builder.tasks.items[--builder.tasks.count];
        (task.is_item ? put_item : put)(&builder, task);
    }
    free(builder.tasks.items);
    free(parsed.nodes);
}
