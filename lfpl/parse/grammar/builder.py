"""The list of rules, and what their functions share while they build one tree."""

from collections.abc import Callable
from typing import Any, TypeVar

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax

Build = TypeVar("Build", bound=Callable[..., Any])

RULES: list[tuple[str, Callable[..., Any]]] = []


def rule(*productions: str) -> Callable[[Build], Build]:
    """Productions are not docstrings, as is usual with PLY, because `python -OO` drops those."""

    def register(build: Build) -> Build:
        RULES.extend((production, build) for production in productions)
        return build

    return register


class TreeBuilder:
    """Keeps what the tree of one declaration or expression leaves out."""

    def __init__(self) -> None:
        # Inner ones come before those that enclose them.
        self.matches: list[syntax.MatchExpr] = []
        self.parenthesised: set[object] = set()
        self.errors: list[Diagnostic] = []

    def refuse(self, span: Span, code: str, message: str, hint: str) -> None:
        self.errors.append(Diagnostic(f"syntax/{code}", message, span, hint=hint))
