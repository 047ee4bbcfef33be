"""Finds two assignments that exchange elements which hold cells or are resources.

    let t = a[i]; a[i] := a[j]; a[j] := t
    let (x, y) = (a[i], a[j]); a[i] := y; a[j] := x

Between the two, one element is in both places, and no rule about sharing could see that the second
mends this. So they become one statement.
"""

from collections.abc import Iterator
from typing import TypeGuard

from lfpl.core.builtins import N
from lfpl.core.primitives import LENGTH
from lfpl.core.traverse import callees, is_impure, subexpressions
from lfpl.core.tree import Call, Construct, Destructure, Expr, Local, Match, Operation, Pattern, Use
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.source import Span
from lfpl.types.bindings import nothing
from lfpl.types.statements import Assign, Exchange, Place, Statement
from lfpl.types.traits import Overview
from lfpl.walk import recursive_groups


def merge_exchanges(body: Expr, statements: dict[Expr, Statement]) -> None:
    overview = Overview(statements)
    # For each `let`, the values of the variables that those just before it have bound.
    before: dict[Expr, dict[Local, Expr]] = {}
    for link in list(filter(_is_let, subexpressions(body))):
        [arm], held = link.arms, before.pop(link, {})
        if overview.of(link.scrutinee).is_plain:
            held.update(_bindings(arm.pattern, link.scrutinee))
            before[arm.body] = held
            continue
        following, rest = _first_and_rest(arm.body)
        first, second = statements.get(link.scrutinee), statements.get(following)
        if not isinstance(first, Assign) or not isinstance(second, Assign):
            continue
        if _is_exchange(first, second, held, overview, rest):
            assert isinstance(link.scrutinee, Call)
            other = second.place.steps[-1]
            statements[link.scrutinee] = Exchange(first.place, other)
            link.scrutinee.args, arm.body = [*first.place.indices, *other.indices], rest
            del statements[following]


def _is_let(expr: Expr) -> TypeGuard[Match]:
    return isinstance(expr, Match) and len(expr.arms) == 1


def _first_and_rest(expr: Expr) -> tuple[Expr, Expr]:
    if _is_let(expr) and not isinstance(expr.arms[0].pattern, Local):
        return expr.scrutinee, expr.arms[0].body
    return expr, nothing(expr.span)


def _bindings(pattern: Pattern, value: Expr) -> Iterator[tuple[Local, Expr]]:
    pairs = [(pattern, value)]
    if isinstance(pattern, Destructure) and isinstance(value, Construct):
        pairs = list(zip(pattern.fields, value.fields, strict=True))
    return ((name, each) for name, each in pairs if isinstance(name, Local))


def _is_exchange(
    first: Assign, second: Assign, held: dict[Local, Expr], overview: Overview, rest: Expr
) -> bool:
    one, other = first.place, second.place
    is_plain = is_heap_free(first.value.type) and not first.value.type.qualifier
    if is_plain or not (_is_element(one) and _is_element(other)):
        return False
    if one.root is not other.root or _array(one) != _array(other):
        return False

    def is_old(value: Expr, place: Place) -> bool:
        if isinstance(value, Use):
            if value.local not in held or overview.of(rest).reads & overview.bound(value.local):
                return False
            value = held[value.local]
        reads = overview.bound(place.root)
        for index in place.indices:
            reads |= overview.of(index).reads
        # The same words could name other variables.
        return _words(value.span) == _words(place.span) and overview.of(value).reads == reads

    return (
        isinstance(second.value, Use)
        and is_old(first.value, other)
        and is_old(second.value, one)
        and all(_is_steady(index, one.root, overview) for index in one.indices + other.indices)
    )


def _is_element(place: Place) -> bool:
    steps = place.steps
    return bool(steps) and not steps[-1].label and not any(step.is_view for step in steps)


def _array(place: Place) -> list[str]:
    return _words(place.steps[-2].span) if len(place.steps) > 1 else []


def _words(span: Span) -> list[str]:
    return span.text.split()


def _is_steady(index: Expr, root: Local, overview: Overview) -> bool:
    """Whether it has the same value after an element under `root` has been assigned."""
    traits = overview.of(index)
    if not traits.is_plain or any(map(_may_be_impure, subexpressions(index))):
        return False
    if not traits.reads & overview.bound(root):
        return True
    return not any(
        isinstance(each, Call)
        or (isinstance(each, Operation) and each.primitive is not LENGTH and not _on_numbers(each))
        for each in subexpressions(index)
    )


def _may_be_impure(expr: Expr) -> bool:
    if not isinstance(expr, Call):
        return is_impure(expr)
    reached = [each for group in recursive_groups([expr.function], callees) for each in group]
    return any(f.is_placeholder or any(map(is_impure, subexpressions(f.body))) for f in reached)


def _on_numbers(operation: Operation) -> bool:
    return all(arg.type is N for arg in operation.args)
