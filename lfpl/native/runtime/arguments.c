/* An argument's nodes to words, fresh cells and blocks, without recursion. */
#include <stdlib.h>

#include "executable.h"

/* Put `node` at `place`, which is in the `owner`: a cell, an element or the frame.
 *
 * With `is_item`, put the rest of a list or an array, which starts with `node`. The place is then
 * the list's last link, or that of the array's next element. */
typedef struct {
    size_t node;
    const Shape *shape;
    const Alternative *owner;
    Place place;
    bool is_item;
} Task;

typedef struct {
    const Source *source;
    Node *nodes;
    Pool *pool;
    STACK_OF(Task) tasks;
} Builder;

/* Makes the alternative where `task` says, and points `task` at the words of its fields. */
static void construct(Builder *builder, Task *task, const Alternative *alternative) {
    if (alternative->cell_bytes) {
        char *cell = new_cell(builder->pool, alternative->cell_bytes);
        set_word(task->place, (Word)(uintptr_t)cell + alternative->tag);
        task->owner = alternative;
        task->place = (Place){cell, alternative->pieces, 0};
    }
    if (alternative->cell_bytes ? alternative->has_header : task->shape->has_code)
        set_word(task->place, alternative->code);
}

static Task field_task(Task whole, Field field, size_t node) {
    return (Task){node, &program.shapes[field.shape], whole.owner,
                  place_after(whole.place, field.offset), false};
}

static void put_item(Builder *builder, Task task) {
    const Shape *shape = task.shape;
    if (!task.node) {
        if (shape->kind == LIST)
            set_word(task.place, 0);
        return;
    }
    Task item = {task.node, element_of(shape), &shape->element, task.place, false};
    if (shape->kind == LIST) {
        item.owner = &shape->alternatives[1];
        item.place = append_cell(builder->pool, shape, &task.place);
    } else {
        task.place = element_at(shape, task.place.start, 1);
    }
    task.node = builder->nodes[task.node].next;
    PUSH(builder->tasks, task);
    PUSH(builder->tasks, item);
}

static size_t count_parts(const Builder *builder, size_t first) {
    size_t count = 0;
    for (size_t part = first; part; part = builder->nodes[part].next)
        count++;
    return count;
}

static void put_items(Builder *builder, Task task, size_t first) {
    if (task.shape->kind == ARRAY) {
        char *start = new_array(builder->pool, task.shape, task.place, count_parts(builder, first));
        task.place = element_at(task.shape, start, 0);
    }
    task.node = first;
    task.is_item = true;
    put_item(builder, task);
}

static void check_fields(const Builder *builder, const Node *node, const char *name,
                         size_t wanted) {
    size_t given = count_parts(builder, node->first);
    if (given != wanted)
        refuse(builder->source, node->start, "fields", NULL,
               "`%s` has %zu field%s, but is given %zu", name, wanted, wanted == 1 ? "" : "s",
               given);
}

static void put_alternative(Builder *builder, Task task, const Alternative *alternative) {
    const Node *nodes = builder->nodes, *node = &nodes[task.node];
    size_t wanted = (size_t)alternative->field_count;
    check_fields(builder, node, alternative->name, wanted);
    construct(builder, &task, alternative);
    /* The first field goes on top, so that the first mistake is the one that is reported. */
    for (size_t i = 0; i < wanted; i++)
        PUSH(builder->tasks, task);
    for (size_t i = 0, part = node->first; part; i++, part = nodes[part].next)
        builder->tasks.items[builder->tasks.count - 1 - i] =
            field_task(task, alternative->fields[i], part);
}

static bool is_named(const Builder *builder, const Node *node, const char *name) {
    return node->kind == NAME &&
           spells(builder->source, next_token(builder->source, node->start), name);
}

static bool is_float_name(const Builder *builder, const Node *node) {
    return (is_named(builder, node, "inf") || is_named(builder, node, "nan")) && !node->first;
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
    if (task.shape->kind == DATA && !is_float_name(builder, node))
        refuse(source, node->start, "constructor", NULL, "`%.*s` is not a constructor of `%s`",
               shown_length(source, name.start, name.end), source->text + name.start,
               task.shape->name);
    return false;
}

static void put_diamond(Builder *builder, Task task) {
    const struct Diamond *diamond = task.owner->diamonds;
    while (diamond->offset != task.place.number)
        diamond++;
    set_word(task.place, (Word)(uintptr_t)new_cell(builder->pool, diamond->bytes));
}

static _Noreturn void mismatch(const Builder *builder, Task task) {
    const Source *source = builder->source;
    const Node *node = &builder->nodes[task.node];
    const char *hint = task.shape->is_bytes ? AS_TEXT : NULL, *found = "a `**` pair";
    switch (is_float_name(builder, node) ? REAL : node->kind) {
    case NAME: {
        Token name = next_token(source, node->start);
        refuse(source, node->start, "type", hint, "expected `%s`, found the constructor `%.*s`",
               task.shape->name, shown_length(source, name.start, name.end),
               source->text + name.start);
    }
    case INTEGER: found = "an integer"; break;
    case REAL: found = "a float"; break;
    case TEXT: found = "text"; break;
    case DIAMOND: found = "a cell"; break;
    case NOTHING: found = "`()`"; break;
    case OPEN_ARRAY: found = "an array"; break;
    case '[': found = "a list"; break;
    case '(': found = "a `&` pair"; break;
    }
    refuse(source, node->start, "type", hint, "expected `%s`, found %s", task.shape->name, found);
}

static Word number_of(const Builder *builder, Task task) {
    const Source *source = builder->source;
    const Node *node = &builder->nodes[task.node];
    bool is_true = is_named(builder, node, "true");
    bool is_truth = (is_true || is_named(builder, node, "false")) && !node->first;
    bool is_integer = is_truth || node->kind == INTEGER;
    Integer number = {is_truth ? is_true : node->size, node->is_negative, node->is_huge};
    if (task.shape->kind == NUMBER && is_integer) {
        check_range(source, node->start, number, task.shape);
        return (Word)(number.is_negative ? 0 - number.size : number.size);
    }
    if (node->kind == FLOAT_WORD)
        return (Word)node->size;
    if (task.shape->kind == NUMBER ||
        !(is_integer || node->kind == REAL || is_float_name(builder, node)))
        mismatch(builder, task);
    if (is_integer && !number.is_huge)
        return integer_as_float(number, task.shape->bits);
    return read_float(source, node->start, next_token(source, node->start).end, task.shape);
}

/* Links the elements of a list that is written with `cons`, and gives the first. */
static size_t linked_elements(Builder *builder, Task task) {
    size_t first = 0, *link = &first;
    Node *node = &builder->nodes[task.node];
    while (is_named(builder, node, "cons")) {
        check_fields(builder, node, "cons", 2);
        *link = node->first;
        link = &builder->nodes[*link].next;
        node = &builder->nodes[*link];
    }
    if (is_named(builder, node, "nil"))
        check_fields(builder, node, "nil", 0);
    else if (node->kind != '[' && first)
        refuse(builder->source, node->start, "type", NULL,
               "the second field of `cons` must be a list");
    else if (node->kind != '[')
        mismatch(builder, task);
    *link = node->first;
    return first;
}

static void put_text(Builder *builder, Task task) {
    Token text = next_token(builder->source, builder->nodes[task.node].start);
    size_t length = read_text(builder->source, text, NULL);
    read_text(builder->source, text, new_array(builder->pool, task.shape, task.place, length));
}

static void put(Builder *builder, Task task) {
    const Node *node = &builder->nodes[task.node];
    Kind kind = task.shape->kind;
    if (is_number(task.shape)) {
        set_word(task.place, number_of(builder, task));
    } else if (kind == CELL && node->kind == DIAMOND) {
        put_diamond(builder, task);
    } else if (task.shape->is_bytes && node->kind == TEXT) {
        put_text(builder, task);
    } else if (kind == ARRAY && node->kind == OPEN_ARRAY) {
        put_items(builder, task, node->first);
    } else if (kind == LIST || kind == ARRAY) {
        put_items(builder, task, linked_elements(builder, task));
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
    Task whole = {.owner = &program.params, .place = {(char *)frame, NULL, 0}};
    PUSH(builder.tasks, field_task(whole, param, parsed.root));
    while (builder.tasks.count) {
        Task task = builder.tasks.items[--builder.tasks.count];
        (task.is_item ? put_item : put)(&builder, task);
    }
    free(builder.tasks.items);
    free(parsed.nodes);
}
