/* An argument's tokens to a tree of nodes, without recursion. Types are checked afterwards. */
#include <stdlib.h>
#include <string.h>

#include "executable.h"

/* A node that is not closed yet, and its last part so far. */
typedef struct {
    size_t node, last;
} Open;

typedef struct {
    const Source *source;
    STACK_OF(Node) nodes;
    STACK_OF(Open) open;
} Parser;

static size_t add_node(Parser *parser, int kind, size_t start) {
    PUSH(parser->nodes, (Node){.kind = kind, .start = start});
    return parser->nodes.count - 1;
}

static size_t add_leaf(Parser *parser, Token token) {
    size_t node = add_node(parser, token.kind, token.start);
    if (token.kind == TEXT)
        read_text(parser->source, token, NULL); /* for its mistakes */
    if (token.kind == INTEGER || token.kind == CHARACTER)
        parser->nodes.items[node] = integer_node(token.start, token.number);
    return node;
}

static void open_node(Parser *parser, int kind, size_t start) {
    size_t node = add_node(parser, kind, start);
    PUSH(parser->open, (Open){node, 0});
}

/* The kind of the innermost open node, or END. */
static int innermost(const Parser *parser) {
    size_t count = parser->open.count;
    return count ? parser->nodes.items[parser->open.items[count - 1].node].kind : END;
}

static void add_part(Parser *parser, size_t part) {
    Open *open = &parser->open.items[parser->open.count - 1];
    Node *nodes = parser->nodes.items;
    *(open->last ? &nodes[open->last].next : &nodes[open->node].first) = part;
    open->last = part;
}

/* `(a)` is `a`, and `(a, b, c)` is `(a, (b, c))`. */
static size_t close_node(Parser *parser) {
    size_t whole = parser->open.items[--parser->open.count].node;
    Node node = parser->nodes.items[whole];
    if (node.kind != '(')
        return whole;
    if (!node.first) {
        parser->nodes.items[whole].kind = NOTHING;
        return whole;
    }
    if (!parser->nodes.items[node.first].next)
        return node.first;
    for (size_t left = node.first;;) {
        size_t right = parser->nodes.items[left].next;
        if (!parser->nodes.items[right].next)
            return whole;
        size_t rest = add_node(parser, '(', parser->nodes.items[right].start);
        parser->nodes.items[rest].first = right;
        parser->nodes.items[left].next = rest;
        left = right;
    }
}

static _Noreturn void unexpected(const Source *source, Token token, const char *wanted) {
    int length = shown_length(source, token.start, token.end);
    const Shape *shape = &program.shapes[program.params.fields[source->position].shape];
    if (!length && token.kind != END)
        refuse(source, token.start, "syntax", NULL, "expected %s, found a control character",
               wanted);
    const char *hint = shape->is_bytes && !strchr(source->text, '[') ? AS_TEXT : NULL;
    if (token.kind == OTHER && source->text[token.start] == '"')
        hint = "the text is not closed on this line: a line end is written `\\n`";
    if (!length)
        refuse(source, token.start, "syntax", hint, "expected %s, found the end of the text",
               wanted);
    refuse(source, token.start, "syntax", hint, "expected %s, found `%.*s`", wanted, length,
           source->text + token.start);
}

static int closer_of(int opener) {
    return opener == '[' ? ']' : opener == OPEN_ARRAY ? CLOSE_ARRAY : ')';
}

/* Where a value has to start. Gives the value if this token ends one, and otherwise 0. */
static size_t start_value(Parser *parser, Token *token) {
    int inside = innermost(parser);
    if (token->kind == NAME) {
        Token following = next_token(parser->source, token->end);
        if (following.kind == '(') {
            open_node(parser, NAME, token->start);
            *token = following;
            return 0;
        }
    }
    switch (token->kind) {
    case CHARACTER:
        if (read_character(parser->source, *token, &token->number))
            return add_leaf(parser, *token);
        break;
    case INTEGER: case REAL: case TEXT: case NAME: case DIAMOND:
        return add_leaf(parser, *token);
    case '(': case '[': case OPEN_ARRAY:
        open_node(parser, token->kind, token->start);
        return 0;
    case ']': case ')': case CLOSE_ARRAY:
        if (inside != END && inside != STARS && token->kind == closer_of(inside))
            return close_node(parser);
    }
    unexpected(parser->source, *token, "a value");
}

static size_t parse_value(Parser *parser, Token token) {
    for (size_t value = 0;; token = next_token(parser->source, token.end)) {
        if (!value) {
            value = start_value(parser, &token);
            continue;
        }
        if (token.kind == STARS)
            open_node(parser, STARS, parser->nodes.items[value].start);
        else
            for (; innermost(parser) == STARS; value = close_node(parser))
                add_part(parser, value);
        if (innermost(parser) == END) {
            if (token.kind != END)
                unexpected(parser->source, token, "nothing more");
            return value;
        }
        add_part(parser, value);
        int closer = closer_of(innermost(parser));
        if (token.kind == ',' || token.kind == STARS)
            value = 0;
        else if (token.kind == closer)
            value = close_node(parser);
        else
            unexpected(parser->source, token,
                       closer == ']' ? "`,` or `]`" : closer == ')' ? "`,` or `)`" : "`,` or `|]`");
    }
}

static bool is_one_line(const Source *source, Token first) {
    const char *end = strchr(source->text + first.start, '\n');
    return !end || next_token(source, (size_t)(end - source->text)).kind == END;
}

/* Whether the text of a list has no brackets. */
static bool is_column(const Source *source, Token first) {
    Token inner = first;
    while (inner.kind == '(')
        inner = next_token(source, inner.end);
    if (inner.kind == '[' || inner.kind == OPEN_ARRAY || spells(source, inner, "nil") ||
        spells(source, inner, "cons"))
        return false;
    /* A title or a first cell can look like the start of a value of some other type. */
    bool is_call = first.kind == NAME && next_token(source, first.end).kind == '(';
    return !(is_call || first.kind == '(' || first.kind == DIAMOND) || !is_one_line(source, first);
}

Parsed parse(Source *source, const Shape *shape) {
    Token first = next_token(source, 0);
    /* The shell takes the quotes from "123", which must not become one byte. */
    if (shape->kind == LIST || (shape->kind == ARRAY && !shape->is_bytes)) {
        const Shape *element = element_of(shape);
        if (first.kind == END || (is_number(element) && is_column(source, first)))
            return parse_column(source, element);
    }
    Parser parser = {.source = source};
    add_node(&parser, END, 0);
    size_t root = parse_value(&parser, first);
    free(parser.open.items);
    return (Parsed){parser.nodes.items, root};
}
