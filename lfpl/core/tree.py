"""The typed tree: a small core language in which every name is resolved and every node has a type.

A `let` is a match with one arm, a list literal is nested constructors, and pairs are constructors.
No node stands in two places, so a node can key the facts that later passes find about it.

    let x = f(1) in [x]         Match(Call(f, [Number(1)]), [
                                    Arm(x := Local, Construct(cons, Operation(new), [
                                        Use(x), Construct(nil)]))])

Every `match` over these nodes ends in `assert_never`, so mypy lists where a new one must be met.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, final

from lfpl.core.builtins import N
from lfpl.core.primitives import Primitive
from lfpl.core.types import Applied, Constructor, Datatype, Type, Variable
from lfpl.diagnostics.source import Span
from lfpl.record import record

if TYPE_CHECKING:
    from lfpl.core.contracts import Contract

# The name of each variable that the compiler makes. No written variable can have it.
UNNAMED = "_"


@final
@record
class Local:
    """A parameter, or the pattern that binds a variable."""

    span: Span
    type: Type
    name: str


@final
@record
class Wildcard:
    """The pattern `_`, or with `left_out` the cell that a pattern doesn't mention."""

    span: Span
    type: Type
    left_out: bool = False


@final
@record
class Number:
    """An expression or a pattern. At a type variable, `Instance.number` gives its value."""

    span: Span
    type: Type
    value: float


@final
@record
class Destructure:
    """A constructor's pattern. There is a `cell` just when the constructor lives in one."""

    span: Span
    type: Type
    constructor: Constructor
    cell: Local | Wildcard | None
    fields: list[Pattern]

    @property
    def parts(self) -> list[Pattern]:
        return self.fields if self.cell is None else [self.cell, *self.fields]


Pattern = Local | Wildcard | Number | Destructure


@final
@record
class Use:
    """A variable's value."""

    span: Span
    type: Type
    local: Local


@final
@record
class Call:
    """`type_args` stand for the callee's variables, and are written in the caller's.

    If it is `proved`, no index or view can fail in the callee, nor in what that calls.
    """

    span: Span
    type: Type
    function: Function
    type_args: tuple[Type, ...]
    args: list[Expr]
    proved: bool = False


@final
@record
class Operation:
    """A primitive, applied. `left_out` marks the `new()` that stands for a cell nobody wrote.

    If it is `proved`, it can't fail where it stands: see contracts/.
    """

    span: Span
    type: Type
    primitive: Primitive
    args: list[Expr]
    left_out: bool = False
    proved: bool = False


@final
@record
class Construct:
    """A constructor's value. There is a `cell` just when the constructor lives in one.

    An `unwritten` one is the compiler's own, and no part of the program's meaning.
    """

    span: Span
    type: Type
    constructor: Constructor
    cell: Expr | None
    fields: list[Expr]
    unwritten: bool = False

    @property
    def args(self) -> list[Expr]:
        return self.fields if self.cell is None else [self.cell, *self.fields]

    @property
    def allocates(self) -> bool:
        """Whether it leaves its cell out, and has been given none."""
        return isinstance(self.cell, Operation) and self.cell.left_out


@final
@record
class If:
    """`yes` unless the condition is zero."""

    span: Span
    type: Type
    condition: Expr
    yes: Expr
    no: Expr


@record
class Arm:
    """`pattern => body`."""

    pattern: Pattern
    body: Expr


@final
@record
class Match:
    """The arms cover every value that can come, and each can be reached.

    With `inherits`, what a pattern takes from behind a lent link is lent too.
    """

    span: Span
    type: Type
    scrutinee: Expr
    arms: list[Arm]
    inherits: bool = False


# What evaluates its `args` from left to right, and then takes one step.
Application = Call | Operation | Construct
Expr = Number | Use | Application | If | Match


@record
class Declared:
    """What a function's signature says beyond its types. An aspect that it omits is None."""

    span: Span
    param_spans: tuple[Span, ...]
    aspects: tuple[int | None, ...]
    allocates: bool
    heapfree: tuple[Variable, ...]
    tangled: bool = False
    # The labels in its result, which only its body can tell.
    open_labels: tuple[Variable, ...] = ()
    impure: bool = False


@record
class Origin:
    """The first call for which a copy was made: see instances/specialise.py."""

    caller: Function
    call: Span


@record
class Function:
    """`span` is its name in the definition. `variables` are in order of appearance in its type.

    Its name is unique in the program. The `ordered` variables are those that it compares.
    Its `result` includes the last values of the parameters at the positions `mutable`: see
    `given_back`. One with a `host` is a loop in that function's body, which nobody wrote.
    """

    span: Span
    name: str
    variables: tuple[Variable, ...]
    params: list[Local]
    result: Type
    body: Expr
    declared: Declared | None
    ordered: tuple[Variable, ...] = ()
    origin: Origin | None = None
    mutable: tuple[int, ...] = ()
    gives_nothing: bool = False
    host: Function | None = None
    # The primitive that each call of it is, where no signature could give all its types.
    stands_for: Primitive | None = None
    contract: Contract | None = None

    @property
    def given_back(self) -> list[Type]:
        """The members of `result ** x ** ...`. The first is missing if it `gives_nothing`."""
        types, rest = [], self.result
        for _ in range(len(self.mutable) - self.gives_nothing):
            assert isinstance(rest, Applied)
            types.append(rest.args[0])
            rest = rest.args[1]
        return [*types, rest]

    @property
    def title(self) -> str:
        """What a message calls it."""
        return (self.host or self).name

    @property
    def is_inferred(self) -> bool:
        """Whether its callers need its body to know its type."""
        return not self.declared or bool(self.declared.open_labels)

    @property
    def is_placeholder(self) -> bool:
        return not self.name

    @property
    def is_first_order(self) -> bool:
        """Whether no function goes in or out, as a call from outside needs."""
        return not any(type.is_static for type in (self.result, *(p.type for p in self.params)))


def placeholder(span: Span) -> Function:
    """Stands for the code of the function that is a call's first argument."""
    return Function(span, "", (), [], N, Number(span, N, 0), None)


@record
class Module:
    """A typed program. Its tables hold the types and constructors that its own file can name.

    `functions` are in source order. `groups` are the mutually recursive ones, callees first.
    `defined` names every function, also those that are missing here because they have errors.
    `own` names those of the program's own file. `templates` has each `fn`'s code, by its label.
    It `has_resources` if some type has a qualifier, or is a reference.
    """

    datatypes: dict[str, Datatype]
    constructors: dict[str, Constructor]
    functions: dict[str, Function]
    groups: list[list[Function]]
    defined: frozenset[str]
    own: list[str]
    every_datatype: list[Datatype]
    templates: dict[Datatype, Function]
    calls_values: bool
    has_resources: bool = False
    has_contracts: bool = False
    # The spans of the `abort`s that stand for the arms which a contract lets a match leave out.
    omissions: Collection[Span] = ()
