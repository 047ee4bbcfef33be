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
    if (token.kind == INTEGER)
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
    if (!length)
        refuse(source, token.start, "syntax", NULL, "expected %s, found %s", wanted,
               token.kind == END ? "the end of the text" : "a control character");
    refuse(source, token.start, "syntax", NULL, "expected %s, found `%.*s`", wanted, length,
           source->text + token.start);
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
    case INTEGER: case NAME: case DIAMOND:
        return add_leaf(parser, *token);
    case '(': case '[':
        open_node(parser, token->kind, token->start);
        return 0;
    case ']':
        if (inside == '[')
            return close_node(parser);
        break;
    case ')':
        if (inside == NAME || inside == '(')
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
        bool in_list = innermost(parser) == '[';
        if (token.kind == ',' || token.kind == STARS)
            value = 0;
        else if (token.kind == (in_list ? ']' : ')'))
            value = close_node(parser);
        else
            unexpected(parser->source, token, in_list ? "`,` or `]`" : "`,` or `)`");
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
    if (inner.kind == '[' || spells(source, inner, "nil") || spells(source, inner, "cons"))
        return false;
    /* A title or a first cell can look like the start of a value of some other type. */
    bool is_call = first.kind == NAME && next_token(source, first.end).kind == '(';
    return !(is_call || first.kind == '(' || first.kind == DIAMOND) || !is_one_line(source, first);
}

Parsed parse(Source *source, const Shape *shape) {
    Token first = next_token(source, 0);
    if (shape->kind == LIST) {
        const Shape *element = &program.shapes[shape->alternatives[1].fields[0].shape];
        if (first.kind == END || (element->kind == NUMBER && is_column(source, first)))
            return parse_column(source, element);
    }
    Parser parser = {.source = source};
    add_node(&parser, END, 0);
    size_t root = parse_value(&parser, first);
    free(parser.open.items);
    return (Parsed){parser.nodes.items, root};
}
