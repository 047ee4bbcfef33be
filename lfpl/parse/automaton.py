"""Runs PLY's tables: takes the tokens of one declaration or expression, and gives its tree.

A state has a move for some symbols, and one for all the rest. A positive move is the next state,
a negative one reduces by that production, zero accepts, and None is an error. PLY's own driver
keeps globals while it reports an error, so threads could not share it.
"""

from collections.abc import Sequence
from typing import Any

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.parse.grammar import RULES, TreeBuilder
from lfpl.parse.lexicon import Token
from lfpl.parse.tables import PRODUCTIONS, STATES

# A level of nesting holds at most as many states as `if c then a else`.
_DEEPEST = 5 * limits.NESTING


class NoMove(Exception):
    """No rule takes the token at `index`."""

    def __init__(self, index: int) -> None:
        self.index = index


def run(goal: str, tokens: Sequence[Token], builder: TreeBuilder) -> Any:
    """The tree of a DECLARATION or an EXPRESSION. The last of the tokens is an END."""
    source = tokens[0].span.source
    states = _opening(goal)
    values: list[Any] = [None, None]
    starts = [0, 0]
    end = 0
    for index, token in enumerate(tokens):
        kind = token.kind
        while True:
            moves, usual = STATES[states[-1]]
            move = moves.get(kind, usual)
            if move is None:
                raise NoMove(index)
            if move >= 0:
                break
            name, length = PRODUCTIONS[-move]
            base = len(states) - length
            start = starts[base] if length else end
            value = RULES[-move - 1][1](builder, Span(source, start, end), *values[base:])
            del states[base:], values[base:], starts[base:]
            states.append(STATES[states[-1]][0][name] or 0)
            values.append(value)
            starts.append(start)
        if len(states) > _DEEPEST:
            raise too_deep(token.span)
        states.append(move)
        values.append(token)
        starts.append(token.span.start)
        end = token.span.end
    return values[-2]


def too_deep(span: Span) -> CompileError:
    message = f"this is nested more than {limits.NESTING:,} levels deep"
    hint = "move the inner parts into functions of their own, or pass the data as an argument"
    return CompileError([Diagnostic("limit/nesting", message, span, hint=hint)])


class Prefix:
    """Some tokens, of which the grammar takes `length`, kept to ask what might follow them."""

    def __init__(self, goal: str, tokens: Sequence[Token]) -> None:
        self.states = _opening(goal)
        self.length = 0
        while self.length < len(tokens) and _advance(self.states, tokens[self.length].kind):
            self.length += 1
        self.viable = self.length == len(tokens)

    def takes(self, kind: str) -> bool:
        return self.viable and _advance(self.states.copy(), kind)


def _opening(goal: str) -> list[int]:
    states = [0]
    _advance(states, goal)
    return states


def _advance(states: list[int], kind: str) -> bool:
    """Take a token without building anything."""
    while True:
        moves, usual = STATES[states[-1]]
        move = moves.get(kind, usual)
        if move is None:
            return False
        if move >= 0:
            states.append(move)
            return True
        name, length = PRODUCTIONS[-move]
        del states[len(states) - length :]
        states.append(STATES[states[-1]][0][name] or 0)
