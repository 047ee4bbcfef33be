"""Takes matches that hold every arm after them, and ends each where it covers every value.

    match a with nil => match b with nil => 0 | cons(h, t) => 1 | cons(h, t) => 2

is parsed with three arms in the inner match. Here the last goes to the outer one.
"""

from collections.abc import Container

from lfpl.diagnostics.source import Span
from lfpl.modules.coverage import Coverage
from lfpl.parse.parser import OpenMatches
from lfpl.parse.syntax import (
    Assignment,
    Binary,
    ConsExpr,
    Expr,
    IfExpr,
    Lambda,
    Leave,
    Let,
    MatchArm,
    MatchExpr,
    Pair,
    Unary,
)


def attach(unended: OpenMatches, coverage: Coverage) -> None:
    """Change the matches in place."""
    matches, parenthesised = unended.matches, unended.parenthesised
    # The arms on offer to each match, last first, so that handing the rest on copies nothing.
    offered: dict[MatchExpr, list[MatchArm]] = {}
    for match in matches:
        edge = _right_edge(match.arms[-1], parenthesised)
        inner = edge[-1]
        rest = []
        if isinstance(inner, MatchExpr):
            rest = offered.pop(inner)
            _take(inner, rest, coverage)
            _end_at(edge, inner.arms[-1])
        rest.extend(reversed(match.arms))
        offered[match] = rest
    for match, rest in offered.items():
        if len(rest) > len(match.arms):
            _take(match, rest, coverage)
            if rest:
                _keep_unreachable(match, rest[::-1], parenthesised, coverage)


def _right_edge(arm: MatchArm, parenthesised: Container[object]) -> list[MatchArm | Expr]:
    """The nodes that end where `arm` does, down to the first match."""
    edge: list[MatchArm | Expr] = [arm]
    while True:
        match edge[-1]:
            case (
                MatchArm(body=last)
                | Let(body=last)
                | Lambda(body=last)
                | ConsExpr(tail=last)
                | IfExpr(yes=last, no=None)
                | IfExpr(no=last)
                | Assignment(value=last)
                | Leave(value=last)
                | Binary(right=last)
                | Pair(right=last)
                | Unary(operand=last)
            ) if last is not None and last not in parenthesised:
                edge.append(last)
            case _:
                return edge


def _end_at(nodes: list[MatchArm | Expr], last: MatchArm) -> None:
    for node in nodes:
        node.span = Span(node.span.source, node.span.start, last.span.end)


def _take(match: MatchExpr, offered: list[MatchArm], coverage: Coverage) -> None:
    """Give `match` the fewest arms that cover every value, or else all of them."""

    def covers(count: int) -> bool:
        return coverage.covers([arm.pattern for arm in offered[: -count - 1 : -1]])

    # Doubling keeps the cost in step with the arms taken, however many are on offer.
    too_few, enough = 0, 1
    while enough < len(offered) and not covers(enough):
        too_few, enough = enough, min(2 * enough, len(offered))
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if covers(middle) else (middle, enough)
    match.arms = [offered.pop() for _ in range(enough)]


def _keep_unreachable(
    outermost: MatchExpr, arms: list[MatchArm], parenthesised: Container[object], coverage: Coverage
) -> None:
    """Every match has ended. Leave `arms` with the innermost one that they look meant for."""
    edge: list[MatchArm | Expr] = [outermost]
    keeper, depth = outermost, 1
    while isinstance(match := edge[-1], MatchExpr):
        if any(coverage.alike(arm.pattern, arms[0].pattern) for arm in match.arms):
            keeper, depth = match, len(edge)
        edge += _right_edge(match.arms[-1], parenthesised)
    keeper.arms += arms
    _end_at(edge[:depth], arms[-1])
