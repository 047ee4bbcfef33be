"""Gives the functions of `std` their contracts, which are read only for a program that has one."""

from collections.abc import Iterable

from lfpl.core.builtins import UNIT
from lfpl.core.contracts import Contract
from lfpl.core.tree import Function
from lfpl.diagnostics.source import Span
from lfpl.modules.deferred import contract_of
from lfpl.record import replace
from lfpl.types.contracts import read_contract


def add_contracts(functions: Iterable[Function]) -> None:
    """The copies of a function have the span of its name, and may share its contract."""
    known: dict[Span, Contract | None] = {}
    for function in functions:
        if function.span not in known and not function.host:
            signature = contract_of(function.span)
            result = UNIT if function.gives_nothing else function.given_back[0]
            known[function.span] = (
                read_contract(signature, replace(function, result=result)) if signature else None
            )
        function.contract = known.get(function.span)
