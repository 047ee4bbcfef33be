"""Takes a source and gives its syntax tree, or the first error of each declaration."""

from collections.abc import Iterator
from typing import Any

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source, Span
from lfpl.parse import automaton, lexer, syntax
from lfpl.parse.arms import reattach
from lfpl.parse.coverage import Coverage
from lfpl.parse.grammar import Builder
from lfpl.parse.lexicon import Token

# Past this many, the file is hardly a program, and more errors would help nobody.
_MOST_ERRORS = 100


def parse(source: Source) -> syntax.File:
    file, errors = parse_partly(source)
    if errors:
        raise CompileError(errors)
    return file


def parse_partly(source: Source) -> tuple[syntax.File, list[Diagnostic]]:
    """The declarations that parse, and the errors of the others. This never raises."""
    file = syntax.File(source, [], [])
    errors: list[Diagnostic] = []
    built: list[tuple[syntax.Declaration, Builder]] = []
    try:
        tokens = _read(source, file.comments)
    except CompileError as error:
        return file, error.diagnostics
    for stretch in _stretches(tokens):
        try:
            built += _declarations(stretch)
        except CompileError as error:
            errors += error.diagnostics
            if len(errors) >= _MOST_ERRORS:
                break
    coverage = Coverage(syntax.File(source, [declaration for declaration, _ in built], []))
    for declaration, builder in built:
        try:
            reattach(builder.matches, builder.parenthesised, coverage)
            file.declarations.append(declaration)
        except CompileError as error:
            errors += error.diagnostics
    return file, sorted(errors, key=lambda error: error.span.start)


def parse_expression(source: Source, scope: syntax.File) -> syntax.Expr:
    """One expression, whose patterns may use the constructors of `scope`."""
    end = Token("END", "", Span(source, len(source.text), len(source.text)))
    expr: syntax.Expr
    expr, builder = _tree("EXPRESSION", [*_read(source, []), end])
    reattach(builder.matches, builder.parenthesised, Coverage(scope))
    return expr


def _read(source: Source, comments: list[Span]) -> list[Token]:
    """The tokens that the grammar sees. Megabytes of `(` are refused before they fill memory."""
    tokens = []
    depth = 0
    for token in lexer.tokens(source):
        if token.kind == "COMMENT":
            comments.append(token.span)
            continue
        tokens.append(token)
        if token.kind in ("(", "["):
            depth += 1
            if depth > limits.NESTING:
                raise automaton.too_deep(token.span)
        elif token.kind in (")", "]"):
            depth -= 1
    return tokens


def _stretches(tokens: list[Token]) -> Iterator[list[Token]]:
    """Cut where a declaration surely starts, so that an error stays in its own stretch.

    Each stretch gets an END, whose span is that of the token after it, if there is one.
    """
    start = 0
    for index in range(1, len(tokens)):
        if _may_start(tokens, index) and _surely_starts(tokens, index, tokens[start]):
            yield [*tokens[start:index], Token("END", tokens[index].text, tokens[index].span)]
            start = index
    if tokens:
        last = tokens[-1].span
        yield [*tokens[start:], Token("END", "", Span(last.source, last.end, last.end))]


def _may_start(tokens: list[Token], index: int) -> bool:
    kind = tokens[index].kind
    if kind == "NAME":
        return index + 1 < len(tokens) and tokens[index + 1].kind == ":"
    return kind in ("def", "type")


def _surely_starts(tokens: list[Token], index: int, previous_start: Token) -> bool:
    """Layout has no meaning, but it tells `g : N -> N` from a mistaken `def f(x : N)`."""
    before, token = tokens[index - 1].span, tokens[index]
    following = [after.kind for after in tokens[index + 1 : index + 3]]
    if token.kind != "NAME" and following in (["NAME", "("], ["NAME", "="]):
        return True
    first_on_line = token.span.source.text.find("\n", before.end, token.span.start) >= 0
    return first_on_line and token.span.column <= previous_start.span.column


def _declarations(stretch: list[Token]) -> Iterator[tuple[syntax.Declaration, Builder]]:
    """Mostly there is one. Others start wherever the one before them is complete."""
    start = 0
    for index in range(1, len(stretch)):
        if _may_start(stretch, index):
            end = Token("END", "", stretch[index].span)
            if not automaton.Prefix("DECLARATION", []).takes(
                *(token.kind for token in stretch[start:index]), "END"
            ):
                break
            yield _tree("DECLARATION", [*stretch[start:index], end])
            start = index
    yield _tree("DECLARATION", stretch[start:])


def _tree(goal: str, tokens: list[Token]) -> tuple[Any, Builder]:
    builder = Builder()
    try:
        tree = automaton.run(goal, tokens, builder)
    except automaton.Stuck as stuck:
        from lfpl.parse.mistakes import explain

        raise CompileError([explain(goal, tokens, stuck.index)]) from None
    if builder.errors:
        raise CompileError([min(builder.errors.values(), key=lambda error: error.span.start)])
    return tree, builder
