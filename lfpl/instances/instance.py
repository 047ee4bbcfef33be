"""Instances: functions at closed types, and the calls between them.

    def pair(x) = x ** x                    main        calls  both[N]
    def both(y) = pair([y]) ** pair(y)      both[N]     calls  pair[L(N)] and pair[N]
    def main() = both(1)

An instance shares its function's tree, and `close` gives the type that a node has in it. Equal
instances are one object, so what one pass has worked out serves the next.
"""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Iterable, Sequence
from functools import cached_property
from weakref import WeakValueDictionary

from lfpl import limits
from lfpl.core.builtins import by_default
from lfpl.core.literals import misfit
from lfpl.core.primitives import Constant, Item, Ordering, Overloaded, Primitive
from lfpl.core.traverse import calls
from lfpl.core.tree import Call, Expr, Function, Number, Operation
from lfpl.core.types import Applied, Type, Variable, is_heap_free, substitute
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError


class Instance:
    """Get one from `instance_of`. Its function's body must not change afterwards."""

    def __init__(self, function: Function, type_args: tuple[Type, ...]) -> None:
        self.function = function
        self.type_args = type_args
        self._given = dict(zip(function.variables, type_args, strict=True))
        self._closed: dict[Type, Applied] = {}
        self._callees: dict[Call, Instance] = {}

    def __str__(self) -> str:
        types = f"[{', '.join(map(str, self.type_args))}]" if self.type_args else ""
        return self.function.name + types

    def close(self, type: Type) -> Applied:
        """A type of the function's, with its variables filled in."""
        if type not in self._closed:
            closed = substitute(type, self._given)
            assert isinstance(closed, Applied)
            self._closed[type] = closed
        return self._closed[type]

    @cached_property
    def params(self) -> list[Applied]:
        return [self.close(param.type) for param in self.function.params]

    @property
    def result(self) -> Applied:
        return self.close(self.function.result)

    @cached_property
    def heap_free(self) -> frozenset[Variable]:
        """The function's variables that hold no cells here."""
        return frozenset(variable for variable, type in self._given.items() if is_heap_free(type))

    def primitive(self, operation: Operation) -> Primitive:
        """Its row at this instance's types, which is never overloaded."""
        primitive = operation.primitive
        if isinstance(primitive, Constant):
            self.check_fit(primitive.items, operation)
        if not isinstance(primitive, Overloaded | Ordering):
            return primitive
        from lfpl.core.arithmetic import settled

        return settled(primitive, self.close(operation.args[0].type), self.close(operation.type))

    def number(self, number: Number) -> float:
        type = self.close(number.type)
        assert type.scalar
        self.check_fit(number.value, number)
        return type.scalar.of(number.value)

    def check_fit(self, literal: Item, node: Expr) -> None:
        """The types pass has checked all but what a caller from outside may choose."""
        if not node.type.closed and (error := misfit(literal, self.close(node.type), node.span)):
            raise CompileError([error])

    def closed(self, number: Number) -> Number:
        return Number(number.span, self.close(number.type), self.number(number))

    def callee(self, call: Call) -> Instance:
        if call not in self._callees:
            type_args = [self.close(type) for type in call.type_args]
            if any(map(is_too_large, type_args)):
                message = "a type here grows too large when its variables are filled in"
                hint = "keep large data in a list or a tree, whose type stays small"
                raise CompileError([Diagnostic("limit/type-size", message, call.span, hint=hint)])
            self._callees[call] = instance_of(call.function, type_args)
        return self._callees[call]

    @cached_property
    def callees(self) -> dict[Call, Instance]:
        """Every call in the body, in source order."""
        return {call: self.callee(call) for call in calls(self.function)}


_INSTANCES: WeakValueDictionary[tuple[Function, tuple[Type, ...]], Instance] = WeakValueDictionary()
_INTERNING = allocate_lock()


def instance_of(function: Function, type_args: Sequence[Type] | None = None) -> Instance:
    """With no `type_args`, each variable is what it would be if it were left open."""
    types = tuple(map(by_default, function.variables) if type_args is None else type_args)
    with _INTERNING:
        found = _INSTANCES.get((function, types))
        if found is None:
            found = _INSTANCES[function, types] = Instance(function, types)
        return found


def is_too_large(type: Type) -> bool:
    return type.size > limits.TYPE_SIZE or type.depth > limits.TYPE_DEPTH


def reachable(roots: Iterable[Instance]) -> list[Instance]:
    """The roots, and then all that they call. Raises CompileError if there are too many."""
    order = list(dict.fromkeys(roots))
    seen, generic = set(order), 0
    for instance in order:
        for call, callee in instance.callees.items():
            if callee not in seen:
                seen.add(callee)
                order.append(callee)
                generic += bool(callee.type_args)
            if generic > limits.SPECIALISATIONS:
                message = f"functions are used at more than {limits.SPECIALISATIONS:,} types in all"
                hint = "each use at new types is compiled afresh: use fewer different types"
                error = Diagnostic("limit/specialisations", message, call.span, hint=hint)
                raise CompileError([error])
    return order
