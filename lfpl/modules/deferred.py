"""Takes a module of `std`, and parses each function's body only when something asks for it.

This relies on the library's layout: only a declaration, a comment or the `}` that ends a body
starts at the left margin.

A signature that has a contract stands just above its definition. It is read only for a proof, and
then only for its contract, so a function's types and aspects are inferred as if it had none.
"""

import re
from collections.abc import Callable

from lfpl.diagnostics.source import Source, Span
from lfpl.modules.arms import attach
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.parse.parser import OpenMatches, ParsedFile, parse_file

_DECLARATION = re.compile(r"(?ma)^(?:def (\w+)\(([\w, ]*)\) =|\w).*(?:\n+[ }].*)*")
_HAS_CONTRACT = re.compile(r"\s(?:requires |ensures |decreases |total$)")
_PARAMETER = re.compile(r"(mut )?(\w+)")


class _Deferred(syntax.Definition):
    """Its `body` is missing until it is first read."""

    __slots__ = ("coverage",)
    coverage: Callable[[], Coverage]

    def __getattr__(self, name: str) -> syntax.Expr:
        if name != "body":
            raise AttributeError(name)
        span = self.span
        [(whole, matches)] = parse_file(span.source, span.start, span.end).matches.items()
        assert isinstance(whole, syntax.Definition)
        attach(matches, self.coverage())
        self.body = whole.body
        return whole.body


def parse_on_demand(source: Source, coverage: Callable[[], Coverage]) -> ParsedFile:
    parsed = ParsedFile(syntax.File(source, [], []), {}, [])

    def name(start: int, end: int) -> syntax.Name:
        return syntax.Name(span := Span(source, start, end), span.text)

    for found in _DECLARATION.finditer(source.text):
        if not found[1] and _HAS_CONTRACT.search(found[0]):
            continue
        if not found[1]:
            part = parse_file(source, *found.span())
            parsed.matches |= part.matches
            parsed.errors += part.errors
            continue
        made = _Deferred.__new__(_Deferred)
        made.span, made.name = Span(source, *found.span()), name(*found.span(1))
        params = list(_PARAMETER.finditer(source.text, *found.span(2)))
        made.params = [name(*each.span(2)) for each in params]
        made.mutable = tuple(at for at, each in enumerate(params) if each[1])
        made.coverage = coverage
        parsed.matches[made] = OpenMatches([], set())
    parsed.file.declarations = list(parsed.matches)
    return parsed


def contract_of(name: Span) -> syntax.SignatureDecl | None:
    """The signature, if it has a contract, of the function whose definition has this name."""
    text = name.source.text
    found = _DECLARATION.match(text, text.rfind(f"\n{name.text} : ", 0, name.start) + 1)
    if not (found and found.end() + len("\ndef ") == name.start and _HAS_CONTRACT.search(found[0])):
        return None
    [signature] = parse_file(name.source, *found.span()).file.declarations
    assert isinstance(signature, syntax.SignatureDecl)
    return signature
