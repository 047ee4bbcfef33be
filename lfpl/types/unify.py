"""Types with unknowns in them, and unification.

A term is a graph, so a type that doubles costs one node and not twice as many. No step visits a
node twice, and every step gives up with `TooLarge` at the limits on a type.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from lfpl import limits
from lfpl.core.scalars import Kind
from lfpl.core.types import Applied, Datatype, Type, Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span


class Unknown:
    """A type to be found. Once it has a `value`, `origin` is the code that decided it.

    One with a `kind` can only become a number, and until then `origin` is the code that said so.
    """

    __slots__ = ("kind", "link", "origin", "value")

    def __init__(
        self,
        value: Shape | Type | None = None,
        origin: Span | None = None,
        kind: Kind | None = None,
    ) -> None:
        self.kind = kind
        self.link: Unknown | None = None
        self.value = value
        self.origin = origin


class Shape:
    """A datatype at arguments that may have unknowns. `settled` is its type once they have none."""

    __slots__ = ("args", "datatype", "settled")

    def __init__(self, datatype: Datatype, *args: Term) -> None:
        self.datatype = datatype
        self.args = args
        self.settled: Applied | None = None


Term = Unknown | Shape | Type


class TooLarge(Exception):
    """A type is past the limit on its size or its depth."""


class TypeClash(Exception):
    """Two types differ at `parts`. `origins` are the places that decided each side, if known."""

    def __init__(self, found: Term, expected: Term) -> None:
        self.parts = found, expected
        self.origins: list[Span | None] = [None, None]


def too_large(subject: str, span: Span, function: str | None = None) -> Diagnostic:
    return Diagnostic(
        "limit/type-size",
        f"{subject} is too large",
        span,
        f"more than {limits.TYPE_SIZE:,} parts, or more than {limits.TYPE_DEPTH} levels",
        hint="use a list, or declare a datatype, in place of deeply nested pairs",
        function=function,
    )


def follow(term: Term) -> Term:
    """What is known of `term`: an unknown only if it is still open."""
    if not isinstance(term, Unknown):
        return term
    unknown = _root(term)
    return unknown.value or unknown


def _root(unknown: Unknown) -> Unknown:
    root = unknown
    while root.link:
        root = root.link
    while unknown.link and unknown.link is not root:
        unknown.link, unknown = root, unknown.link
    return root


def unify(found: Term, expected: Term, span: Span) -> None:
    """Make two terms equal on account of the code at `span`, or raise `TypeClash`."""
    _unify(found, expected, span, 1, set())


def _unify(
    found: Term, expected: Term, span: Span, depth: int, done: set[tuple[Term, Term]]
) -> None:
    left, right = follow(found), follow(expected)
    if left is right:
        return
    try:
        if isinstance(left, Unknown) and _may_become(left, right):
            _fill(left, expected, span)
        elif isinstance(right, Unknown) and _may_become(right, left):
            _fill(right, found, span)
        elif (
            isinstance(left, Variable | Unknown)
            or isinstance(right, Variable | Unknown)
            or left.datatype is not right.datatype
        ):
            raise TypeClash(left, right)
        elif (left, right) not in done:
            done.add((left, right))
            if depth > limits.TYPE_DEPTH or len(done) > limits.TYPE_SIZE:
                raise TooLarge
            for one, other in zip(left.args, right.args, strict=True):
                _unify(one, other, span, depth + 1, done)
    except TypeClash as clash:
        for side, term in enumerate((found, expected)):
            if clash.origins[side] is None and isinstance(term, Unknown):
                clash.origins[side] = _root(term).origin
        raise


def _may_become(unknown: Unknown, known: Term) -> bool:
    if unknown.kind is None:
        return True
    if isinstance(known, Variable | Unknown):
        return known.kind is not None and known.kind.implies(unknown.kind)
    return unknown.kind.admits(known.datatype.scalar)


def is_number(term: Term) -> bool:
    known = follow(term)
    return bool(known.kind if isinstance(known, Variable | Unknown) else known.datatype.scalar)


def _fill(unknown: Unknown, term: Term, span: Span) -> None:
    value = follow(term)
    if isinstance(value, Shape) and unknown in open_unknowns([value]):
        raise TypeClash(unknown, value)
    if isinstance(term, Unknown):
        unknown.link = root = _root(term)
        if root.kind and not root.origin:
            root.origin = span
    else:
        unknown.value, unknown.origin = term, span


def open_unknowns(terms: Iterable[Term]) -> list[Unknown]:
    """The unknowns of `terms` that are still open, in order of appearance."""
    unknowns: dict[Unknown, None] = {}
    seen: set[Shape] = set()

    def visit(term: Term, depth: int) -> Type | None:
        term = follow(term)
        if isinstance(term, Unknown):
            unknowns[term] = None
            return None
        if not isinstance(term, Shape):
            return term
        if term.settled is None and term not in seen:
            seen.add(term)
            if depth > limits.TYPE_DEPTH or len(seen) > limits.TYPE_SIZE:
                raise TooLarge
            args = [type for arg in term.args if (type := visit(arg, depth + 1))]
            if len(args) == len(term.args):
                term.settled = _apply(term.datatype, args)
        return term.settled

    for term in terms:
        seen.clear()
        visit(term, 1)
    return list(unknowns)


def _apply(datatype: Datatype, args: list[Type]) -> Applied:
    type = datatype(*args)
    if type.size > limits.TYPE_SIZE or type.depth > limits.TYPE_DEPTH:
        raise TooLarge
    return type


def instantiate(type: Type, terms: dict[Type, Term]) -> Term:
    """`type` with an unknown for each variable. `terms` remembers them between calls."""
    if type.closed:
        return type
    if type not in terms:
        if isinstance(type, Variable):
            terms[type] = Unknown(kind=type.kind)
        else:
            terms[type] = Shape(type.datatype, *[instantiate(arg, terms) for arg in type.args])
    return terms[type]


class Resolver:
    """Turns terms into types. `fill` is asked once for each unknown that is still open."""

    def __init__(self, fill: Callable[[Unknown], Type]) -> None:
        self.fill = fill
        self.types: dict[Unknown | Shape, Type] = {}

    def resolve(self, term: Term, depth: int = 1) -> Type:
        term = follow(term)
        if not isinstance(term, (Unknown, Shape)):
            return term
        if term not in self.types:
            if isinstance(term, Unknown):
                self.types[term] = self.fill(term)
            elif depth > limits.TYPE_DEPTH:
                raise TooLarge
            else:
                self.types[term] = term.settled or _apply(
                    term.datatype, [self.resolve(arg, depth + 1) for arg in term.args]
                )
        return self.types[term]
