"""What messages call values, calls and parameters."""

from typing import assert_never

from lfpl.core.arrays import OVERWRITING
from lfpl.core.builtins import CELL, CONS
from lfpl.core.primitives import Referring
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import (
    UNNAMED,
    Application,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Number,
    Operation,
    Pattern,
    Use,
)


def code(node: Pattern | Expr) -> str:
    # The tail of `[a, b]` has no text of its own but `b]`.
    is_tail = _is_literal(node) and node.span.text.count("]") > node.span.text.count("[")
    return f"`{'[..., ' * is_tail}{node.span.excerpt()}`"


def _is_literal(node: Pattern | Expr) -> bool:
    is_cons = isinstance(node, (Construct, Destructure)) and node.constructor is CONS
    return is_cons and node.span.source.text[node.span.end - 1] == "]"


def describe(node: Local | Expr) -> str:
    """A variable by its name, and a temporary by where it came from."""
    match node:
        case Use():
            return describe(node.local)
        case Local() if node.name == UNNAMED and node.type.is_static:
            return "the closure"
        case Local() if node.name.startswith("#"):
            return f"argument {node.name[1:]}"
        case Local() if node.name == UNNAMED:
            return f"the {'cell' if node.type is CELL else 'result'} of {code(node)}"
        case Local():
            return f"`{node.name}`"
        case Call() | Operation():
            return f"the result of {code(node)}"
        case Number() | Construct() | If() | Match():
            return code(node)
        case _:
            assert_never(node)


def written_use(call: Call, position: int) -> Expr:
    """An argument, or for a loop, the first place in it where the source uses that variable."""
    pending, seen = [(call, position)], set[tuple[Function, int]]()
    for inner, at in pending:
        function = inner.function
        if function.host and (function, at) not in seen:
            seen.add((function, at))
            passed: dict[Expr, tuple[Call, int]] = {}
            for each in subexpressions(function.body):
                if isinstance(each, Call) and each.function.host:
                    passed |= {arg: (each, its) for its, arg in enumerate(each.args)}
                elif isinstance(each, Use) and each.local is function.params[at]:
                    if each not in passed and each.span is not each.local.span:
                        return each
                    pending += filter(None, [passed.get(each)])
    return call.args[position]


def called_again(victim: Expr) -> str:
    """The hint for a destroyed value that is a function, and otherwise nothing."""
    if not victim.type.is_static:
        return ""
    return (
        "a function that destroys what it captures can be called only once: "
        "leave out the cells that it overwrites, or have it work on a `copy`"
    )


def is_filled_in(cell: Expr | None) -> bool:
    """Whether this operand is a left-out cell that the compiler chose."""
    return isinstance(cell, Use) and cell.local.name == UNNAMED


def site_name(site: Application) -> str:
    match site:
        case Call():
            return "the loop" if site.function.host else f"`{site.function.name}`"
        case Operation() if site.primitive in OVERWRITING:
            return f"the assignment to {code(site)}"
        case Operation(primitive=Referring()):
            return "a shared reference"
        case Operation():
            return f"`{site.primitive.name}`"
        case Construct() if _is_literal(site):
            return "the list"
        case Construct():
            return "the pair" if site.constructor.name == "&" else f"`{site.constructor.name}`"
        case _:
            assert_never(site)


def destroys(site: Application, position: int) -> str:
    """What a call or a constructor does to an argument of aspect 1, as a clause."""
    what = describe(site.args[position])
    match site:
        case Call():
            return f"{site_name(site)} may destroy {what}"
        case Operation() if site.primitive in OVERWRITING:
            return f"{site_name(site)} overwrites {what}"
        case Operation(primitive=Referring()):
            return f"a shared reference takes {what} over"
        case Operation():
            return f"{what} is freed" if site.left_out else f"{site_name(site)} frees {what}"
        case Construct():
            return f"{site_name(site)} overwrites {what}"
        case _:
            assert_never(site)
