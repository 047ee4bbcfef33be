"""What both rule sets are given about a function's body, and what they give back."""

from collections.abc import Callable, Sequence
from typing import assert_never

from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Application, Call, Construct, Function, Local, Operation, Use
from lfpl.core.types import Type, Variable, is_heap_free
from lfpl.record import record

DESTROYED, SHARED, READ = 1, 2, 3

Aspects = tuple[int, ...]


class Census:
    """A function's calls, its size, and how often each variable is used."""

    def __init__(self, function: Function) -> None:
        self.calls: list[Call] = []
        self.uses: dict[Local, int] = {}
        self.size = 0
        for expr in subexpressions(function.body):
            self.size += 1
            if isinstance(expr, Use):
                self.uses[expr.local] = self.uses.get(expr.local, 0) + 1
            elif isinstance(expr, Call):
                self.calls.append(expr)


@record
class Body:
    """A function to analyse, with the aspects that it is to assume at each of its calls."""

    function: Function
    heap_free: frozenset[Variable]
    census: Census
    callee_aspects: Callable[[Call], Aspects]

    def holds_cells(self, type: Type) -> bool:
        return type.free_if is None or not is_heap_free(type, self.heap_free)

    def aspects_at(self, site: Application) -> Aspects:
        """The aspect of each of `site.args`."""
        match site:
            case Call():
                return self.callee_aspects(site)
            case Operation():
                return site.primitive.aspects
            case Construct():
                fields = (SHARED,) * len(site.fields)
                return fields if site.cell is None else (DESTROYED, *fields)
            case _:
                assert_never(site)


@record
class Findings:
    """The best aspects that a body allows, and how many times it breaks the rules.

    `unreached` pairs a call with a later constructor or disposal whose cell the call can't reach.
    """

    aspects: Aspects
    faults: int
    unreached: Sequence[tuple[Call, Application]] = ()
