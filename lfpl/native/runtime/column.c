/* A list of numbers without brackets, as people and spreadsheets save one, to nodes.
 *
 * This follows boundary/column.py, which explains the rules, and uses the same words.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "executable.h"

#define MOST_TITLES 20
#define DIGITS "0123456789"
/* The values for `%.*s` that show a cell. */
#define SHOWN(source, cell) shown_length(source, (cell).start, (cell).end), \
                            (source)->text + (cell).start

static const char one_a_line[] =
    "write one integer on each line, with digits only, or a list such as `[1, 2]`";
static const char one_float_a_line[] =
    "write one number on each line, with a point for decimals, or a list such as `[1.5, 2]`";

/* A cell, which is empty at the end of the text, and what the gap before it holds. */
typedef struct {
    size_t start, end;
    size_t gap_characters, marks, second_mark; /* a mark is a comma or a semicolon */
    bool after_line_end, after_tab;
} Cell;

typedef struct {
    Source *source;
    const Shape *element;
    const char *wanted, *hint;
    bool is_plain, has_rows;
    bool has_spaces;    /* alone between two neighbours */
    size_t tight_comma; /* the first between two digits */
    size_t count, title_count;
    Cell titles[MOST_TITLES + 1];
    Cell rounded, left, right; /* the first that may be rounded, and neighbours in doubt */
    const char *meaning;       /* what else those may be */
    bool may_be_one;
} Column;

static bool is_in_gap(int32_t c) { return c == ',' || c == ';' || is_space(c); }

static Cell next_cell(const Source *source, size_t at) {
    Cell cell = {.start = at};
    for (int32_t c; is_in_gap(c = character_at(source, &at)); cell.start = at) {
        cell.gap_characters++;
        cell.after_line_end |= c == '\n';
        cell.after_tab |= c == '\t';
        if ((c == ',' || c == ';') && ++cell.marks == 2)
            cell.second_mark = cell.start;
    }
    at = cell.start;
    if (source->text[at] == '"') {
        size_t closer = at + 1 + strcspn(source->text + at + 1, "\"\n");
        at = source->text[closer] == '"' ? closer : at;
    }
    for (cell.end = at; at < source->length && !is_in_gap(character_at(source, &at));)
        cell.end = at;
    return cell;
}

static bool exists(Cell cell) { return cell.start < cell.end; }

/* Puts spaces for empty cells in quotes, and for the fences that come with text from a chat. */
static void blank_out(Column *column) {
    for (char *text = column->source->text, *at = text; *(at += strcspn(at, "\"`"));) {
        size_t length = at[0] == '"' && at[1] == '"' ? 2 : 0;
        if ((at == text || at[-1] == '\n') && !strncmp(at, "```", 3))
            length = strcspn(at, "\n");
        memset(at, ' ', length);
        column->is_plain = false;
        at += length ? length : 1;
    }
}

/* ---- Titles ---- */

static const char *after_sign(const char *text) {
    return *text == '+' ? text + 1 : after_minus(text);
}

static bool is_word(const char *start, const char *end, const char *word) {
    while (start < end && tolower((unsigned char)*start) == *word)
        start++, word++;
    return start == end && !*word;
}

/* What a cell holds, without its quotes. */
static Cell unquoted(const Source *source, Cell cell) {
    const char *text = source->text;
    bool is_quoted =
        cell.end - cell.start > 2 && text[cell.start] == '"' && text[cell.end - 1] == '"';
    return (Cell){.start = cell.start + is_quoted, .end = cell.end - is_quoted};
}

static bool is_float_name(const Source *source, Cell cell) {
    cell = unquoted(source, cell);
    const char *start = after_sign(source->text + cell.start), *end = source->text + cell.end;
    return is_word(start, end, "inf") || is_word(start, end, "infinity") ||
           is_word(start, end, "nan");
}

static bool starts_with_number(const Source *source, size_t at) {
    for (int32_t c; (c = character_at(source, &at)) > 0 && c != '\n';) {
        if ((c >= '0' && c <= '9') || (c >= 0xFF10 && c <= 0xFF19))
            return true;
        if (c == '#' || ((c | 32) >= 'a' && (c | 32) <= 'z') || (c >= 0xC0 && c <= 0x1FFF) ||
            (c >= 0x3040 && c <= 0xD7FF))
            return false;
    }
    return false;
}

static bool stands_for_missing(const Source *source, Cell line) {
    static const char *const words[] = {"-",   "?",  ".",   "inf",  "-inf", "infinity", "-infinity",
                                        "nan", "na", "n/a", "null", "none", "true",     "false"};
    const char *start = source->text + line.start, *end = source->text + line.end;
    start += *start == '"';
    end -= end > start && end[-1] == '"';
    size_t length = (size_t)(end - start);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (is_word(start, end, words[i]))
            return true;
    return length > 1 && *start == '#' && isupper((unsigned char)start[1]) &&
           !memchr(start, ' ', length);
}

/* Gives where the numbers begin. */
static size_t skip_titles(Column *column) {
    const Source *source = column->source;
    Cell next = next_cell(source, 0);
    while (exists(next) && column->title_count <= MOST_TITLES) {
        Cell line = next;
        if (starts_with_number(source, line.start) ||
            (column->element->kind == FLOAT && is_float_name(source, line)))
            return line.start;
        while (exists(next = next_cell(source, line.end)) && !next.after_line_end)
            line.end = next.end;
        if (stands_for_missing(source, line))
            return line.start;
        column->titles[column->title_count++] = line;
    }
    /* With no numbers below them, these lines are no titles. */
    column->title_count = 0;
    return 0;
}

/* ---- Numbers ---- */

static size_t digits_at(const char *text) {
    size_t count = 0;
    while (text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

static _Noreturn void no_number(const Column *column, Cell cell) {
    refuse(column->source, cell.start, "syntax", column->hint, "expected %s, found `%.*s`",
           column->wanted, SHOWN(column->source, cell));
}

static void check_marks(const Column *column, Cell cell, const char *digits, const char *end) {
    size_t length = (size_t)(end - digits), whole = digits_at(digits);
    bool has_comma = whole && memchr(digits, ',', length) && strspn(digits, DIGITS ".,") >= length;
    bool has_point = whole && whole <= 3 && *digits != '0' && digits[whole] == '.' &&
                     length == whole + 4 && digits_at(digits + whole + 1) == 3;
    if (has_comma || (has_point && column->element->kind != FLOAT))
        refuse(column->source, cell.start, "ambiguous", column->hint,
               "the %s in `%.*s` may mark thousands or decimals", has_comma ? "comma" : "point",
               SHOWN(column->source, cell));
}

static Node float_node(Column *column, Cell cell) {
    const Source *source = column->source;
    Cell inner = unquoted(source, cell);
    const char *start = source->text + inner.start, *end = source->text + inner.end;
    const char *digits = after_sign(start), *at = digits + digits_at(digits);
    column->is_plain &= at == end && at > digits && *start != '+';
    if (at < end)
        check_marks(column, cell, digits, end);
    size_t count = (size_t)(at - digits) + (*at == '.' ? digits_at(at + 1) : 0);
    at = digits + count + (*at == '.');
    if (*at == 'e' || *at == 'E') {
        const char *power = at + 1 + (at[1] == '-' || at[1] == '+');
        at = digits_at(power) ? power + digits_at(power) : at;
    }
    if (!(count && at == end) && !is_float_name(source, cell))
        no_number(column, cell);
    Word word = read_float(source, inner.start, inner.end, column->element);
    return (Node){.kind = FLOAT_WORD, .start = cell.start, .size = (uint64_t)word};
}

static Integer read_number(Column *column, Cell cell) {
    const Source *source = column->source;
    Cell inner = unquoted(source, cell);
    const char *start = source->text + inner.start, *end = source->text + inner.end;
    const char *digits = after_sign(start), *at = digits + digits_at(digits);
    if (at == digits)
        no_number(column, cell);
    if (at != end)
        check_marks(column, cell, digits, end);
    column->is_plain &= at == end && *start != '+';

    /* How many of the digits, and of the zeros after them, come before the point. */
    ptrdiff_t whole = at - digits;
    size_t fraction = *at == '.' ? digits_at(at + 1) : 0;
    const char *digits_end = at += fraction ? 1 + fraction : 0;
    if (*at == 'e' || *at == 'E') {
        const char *power = at + 1 + (at[1] == '-' || at[1] == '+');
        size_t length = digits_at(power);
        if (length && length <= 4) {
            whole += atoi(at + 1);
            at = power + length;
        }
    }
    if (at != end)
        no_number(column, cell);

    Integer number = {.is_negative = digits > start && *start != '+'};
    for (at = digits; at < digits_end; at++) {
        if (*at != '.' && whole-- > 0)
            add_digit(&number, 10, *at - '0');
        else if (*at != '.' && *at != '0')
            no_number(column, cell);
    }
    /* A spreadsheet saves 123456789012 as 1.23457E+11. */
    if (whole > 0 && fraction && number.size && !exists(column->rounded))
        column->rounded = cell;
    for (; whole > 0; whole--)
        add_digit(&number, 10, 0);
    check_range(source, cell.start, number, column->element);
    return number;
}

/* ---- Separators ---- */

static bool starts_with_group(const Source *source, Cell cell) {
    return digits_at(source->text + cell.start) == 3;
}

static void compare_neighbours(Column *column, Cell left, Cell right) {
    const char *text = column->source->text, *digits = after_sign(text + left.start);
    size_t length = digits_at(digits);
    bool touches = digits + length == text + left.end && right.gap_characters == 1;
    column->may_be_one = true;
    if (touches && text[left.end] == ',' && digits_at(text + right.start)) {
        column->meaning = "one number with a thousands or decimal comma, or two columns";
    } else if (right.marks || right.after_tab) {
        column->meaning = "two columns";
        column->may_be_one = false;
    } else if (touches && length <= 3 && starts_with_group(column->source, right)) {
        column->meaning = "one number with a space after its thousands";
    }
    column->left = left;
    column->right = right;
}

static void note_gap(Column *column, Cell right) {
    const char *before = column->source->text + right.start - 1;
    column->has_spaces |= !right.marks;
    if (!column->tight_comma && *before == ',' && digits_at(before - 1) && digits_at(before + 1))
        column->tight_comma = right.start - 1;
}

static void check_separators(const Column *column, size_t start) {
    const Source *source = column->source;
    const char *comma = strchr(source->text + start, ',');
    bool has_semicolon = strchr(source->text + start, ';');
    bool is_plain = column->is_plain && !strchr(source->text, ';');
    if (comma && has_semicolon)
        refuse(source, (size_t)(comma - source->text), "ambiguous", column->hint,
               "with `;` between the numbers, this comma may mark decimals or thousands");
    if (column->element->kind == FLOAT && column->tight_comma && column->has_spaces)
        refuse(source, column->tight_comma, "ambiguous", column->hint,
               "with spaces between the numbers, this comma may mark decimals or thousands");
    Cell left = column->left, right = column->right;
    if (!column->meaning)
        return;
    if (!column->has_rows && (is_plain || !column->may_be_one ||
                              !(column->count == 2 || starts_with_group(source, right))))
        return;
    if (!is_plain)
        refuse(source, left.start, "ambiguous", column->hint, "`%.*s` and `%.*s` may be %s",
               SHOWN(source, left), SHOWN(source, right), column->meaning);
    remark(source, left.start, "warning", column->hint,
           "`%.*s` and `%.*s` may be %s; they are read as two numbers", SHOWN(source, left),
           SHOWN(source, right), column->meaning);
}

Parsed parse_column(Source *source, const Shape *element) {
    Column column = {.source = source, .element = element, .is_plain = true};
    bool of_floats = element->kind == FLOAT;
    column.wanted = of_floats ? "a number" : "an integer";
    column.hint = of_floats ? one_float_a_line : one_a_line;
    blank_out(&column);
    size_t start = skip_titles(&column);
    column.is_plain &= !column.title_count && !next_cell(source, 0).marks;

    STACK_OF(Node) nodes = {0};
    PUSH(nodes, (Node){.kind = END});
    PUSH(nodes, (Node){.kind = '['});
    Cell cell = next_cell(source, start);
    for (Cell last = cell; exists(cell); last = cell, cell = next_cell(source, cell.end)) {
        bool is_neighbour = column.count && !cell.after_line_end;
        if (is_neighbour && cell.marks > 1)
            refuse(source, cell.second_mark, "syntax", column.hint,
                   "expected %s, found an empty cell", column.wanted);
        Node node = of_floats ? float_node(&column, cell)
                              : integer_node(cell.start, read_number(&column, cell));
        if (is_neighbour && of_floats)
            note_gap(&column, cell);
        if (is_neighbour && !column.meaning)
            compare_neighbours(&column, last, cell);
        column.has_rows |= column.count && cell.after_line_end;
        column.is_plain &= cell.marks <= 1;
        Node *before = &nodes.items[nodes.count - 1];
        *(column.count++ ? &before->next : &before->first) = nodes.count;
        PUSH(nodes, node);
    }
    column.is_plain &= cell.marks <= 1 && !(of_floats && column.has_rows);
    if (!column.count && !column.is_plain)
        refuse(source, source->length, "syntax", column.hint,
               "expected %s, found the end of the text", column.wanted);

    check_separators(&column, start);
    for (Cell *title = column.titles; title < column.titles + column.title_count; title++)
        remark(source, title->start, "note", NULL, "skipped the title `%.*s`",
               SHOWN(source, *title));
    if (exists(column.rounded))
        remark(source, column.rounded.start, "warning", column.hint,
               "`%.*s` may have been rounded when it was saved", SHOWN(source, column.rounded));
    return (Parsed){nodes.items, 1};
}
