"""Takes a source and gives its syntax tree, or the first error of each declaration.

Parsing knows no types, so a match takes every arm that follows it. `modules/arms.py` ends each.
"""

from collections.abc import Iterator
from typing import Any

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source, Span
from lfpl.parse import automaton, lexer, syntax
from lfpl.parse.grammar import TreeBuilder
from lfpl.parse.lexicon import BRACKETS, CLOSING, QUALIFIERS, Token
from lfpl.parse.starts import mark_starts
from lfpl.record import record

# Past this many, the file is hardly a program, and more errors would help nobody.
_MOST_ERRORS = 100
_LEFT_OVER = ("mut", ";", "{", "}")
_HEADINGS = (["NAME", "("], ["NAME", "="], ["ALIAS", "NAME"])


@record
class OpenMatches:
    """The matches of one tree, inner ones first, and the nodes at which a parenthesis ends them."""

    matches: list[syntax.MatchExpr]
    parenthesised: set[object]


@record
class ParsedFile:
    """The declarations that parse, each with its matches, and the first error of each other."""

    file: syntax.File
    matches: dict[syntax.Declaration, OpenMatches]
    errors: list[Diagnostic]


def parse_file(source: Source, start: int = 0, stop: int | None = None) -> ParsedFile:
    """The whole text, or a stretch of it. This never raises."""
    parsed = ParsedFile(syntax.File(source, [], []), {}, [])
    try:
        tokens = _read(source, parsed.file.comments, start, stop)
    except CompileError as error:
        parsed.errors += error.diagnostics
        return parsed
    for stretch in _stretches(tokens):
        try:
            for declaration, matches in _declarations(stretch):
                parsed.file.declarations.append(declaration)
                parsed.matches[declaration] = matches
        except CompileError as error:
            parsed.errors += error.diagnostics
            if len(parsed.errors) >= _MOST_ERRORS:
                break
    return parsed


def parse_expression(source: Source) -> tuple[syntax.Expr, OpenMatches]:
    """Raises CompileError."""
    end = Token("END", "", Span(source, len(source.text), len(source.text)))
    return _tree("EXPRESSION", [*_read(source, []), end])


def _read(
    source: Source, comments: list[Span], start: int = 0, stop: int | None = None
) -> list[Token]:
    """The tokens that the grammar sees. Megabytes of `(` are refused before they fill memory."""
    tokens: list[Token] = []
    depth = 0
    for token in lexer.tokens(source, start, stop):
        if token.kind == "COMMENT":
            comments.append(token.span)
            continue
        tokens.append(token)
        if token.kind in BRACKETS:
            depth += 1
            if depth > limits.NESTING:
                raise automaton.too_deep(token.span)
        elif token.kind in CLOSING:
            depth -= 1
    if "{" in source.text:
        from lfpl.parse.statements import marked

        tokens = marked(tokens)
    mark_starts(tokens)
    return tokens


def _stretches(tokens: list[Token]) -> Iterator[list[Token]]:
    """Cut where a declaration surely starts, so that an error stays in its own stretch."""
    start = 0
    for index in range(1, len(tokens)):
        if tokens[index].starts and _surely_starts(tokens, index, tokens[start]):
            yield _ended(tokens, start, index)
            start = index
    if tokens:
        last = tokens[-1].span
        yield [*tokens[start:], Token("END", "", Span(last.source, last.end, last.end))]


def _surely_starts(tokens: list[Token], index: int, previous_start: Token) -> bool:
    """Layout has no meaning, but it tells `g : N -> N` from a mistaken `def f(x : N)`."""
    after_keyword = index + 1 + (tokens[index].kind in QUALIFIERS)
    following = [after.kind for after in tokens[after_keyword : after_keyword + 2]]
    is_heading = tokens[index].kind != "NAME" and following in _HEADINGS
    if is_heading and not _starts_line(tokens, index):
        return True
    return _at_margin(tokens, index, previous_start)


def _starts_line(tokens: list[Token], index: int) -> bool:
    before, here = tokens[index - 1].span, tokens[index].span
    return here.source.text.find("\n", before.end, here.start) >= 0


def _at_margin(tokens: list[Token], index: int, start: Token) -> bool:
    return _starts_line(tokens, index) and tokens[index].span.column <= start.span.column


def _declarations(stretch: list[Token]) -> Iterator[tuple[syntax.Declaration, OpenMatches]]:
    """Mostly there is one. Others start wherever the one before them is complete."""
    start = 0
    for index in range(1, len(stretch)):
        if stretch[index].starts:
            if not automaton.Prefix("DECLARATION", stretch[start:index]).takes("END"):
                break
            yield _tree("DECLARATION", _ended(stretch, start, index))
            start = index
    last = stretch[start:]
    try:
        yield _tree("DECLARATION", last)
    except CompileError:
        # What is half typed on a line of its own should not cost the declaration above it.
        index = automaton.Prefix("DECLARATION", last).length
        if not (0 < index < len(last) - 1 and _strays_from(last, index)):
            raise
        yield _tree("DECLARATION", _ended(last, 0, index))
        yield _tree("DECLARATION", last[index:])


def _strays_from(tokens: list[Token], index: int) -> bool:
    return (
        tokens[index].kind
        in ("NAME", "ref", *QUALIFIERS, "STRAY", "UNCLOSED_COMMENT", "let", "fn", *_LEFT_OVER)
        and _at_margin(tokens, index, tokens[0])
        and automaton.Prefix("DECLARATION", tokens[:index]).takes("END")
    )


def _ended(tokens: list[Token], start: int, end: int) -> list[Token]:
    """A slice and an END, which has the text and the span of the token after it."""
    return [*tokens[start:end], Token("END", tokens[end].text, tokens[end].span)]


def _tree(goal: str, tokens: list[Token]) -> tuple[Any, OpenMatches]:
    builder = TreeBuilder()
    try:
        tree = automaton.run(goal, tokens, builder)
    except automaton.NoMove as stuck:
        from lfpl.parse.mistakes import explain

        raise CompileError([explain(goal, tokens, stuck.index)]) from None
    if builder.errors:
        raise CompileError([min(builder.errors, key=lambda error: error.span.start)])
    return tree, OpenMatches(builder.matches, builder.parenthesised)
